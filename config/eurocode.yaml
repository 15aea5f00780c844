# What reliability do the spread footings of Eurocode 7 have, in both its generations, and which factors
# would even it out? See docs/eurocode.md.
study: lrfd
name: eurocode
methods: [rfem]

classes:                            # every combination of these is a case
  code:
    2004 DA1: {design.code: ec7_2004_da1}
    2004 DA2: {design.code: ec7_2004_da2}
    2025 MFA: {design.code: ec7_2025_mfa}
    2025 RFA: {design.code: ec7_2025_rfa}
  soil:                             # the vertical θ are the published means
    clay: {soil: {mean_c: 100, mean_phi: 0, theta_vertical: 2.5}, sampling.error.systematic_c: 0.15}
    sand: {soil: {mean_c: 0, mean_phi: 33, theta_vertical: 1.1}, sampling.error.systematic_phi: 1.5}
  load:
    imposed: {loads.components.variable.model: eurocode_imposed}
    snow: {loads.components.variable.model: eurocode_snow}
    wind: {loads.components.variable.model: eurocode_wind}

grid:
  v_c: [0.15, 0.28, 0.42]           # of the clay
  soil.v_phi: [0.055, 0.08, 0.105]  # of the sand
  theta: [6, 24]                    # horizontal, m
  r: [0, 10]                        # from the footing to the sounding, m
  loads.components.variable.characteristic: [45, 120, 230, 400]     # from 0.1 to 0.5 of the whole load

recommend:
  objective: least_squares
  by: [soil, code, r]
  factors: {phi_g: [0.25, 1]}       # γ = 1 / φ_g stands for each code's own factor on the ground
  rounds: gamma
  weights: {load: [0.5, 0.1, 0.4], v_c: clay, soil.v_phi: sand}
  average: [theta]
  checks: 2

design: {depth_factors: true}
soil: {unit_weight: 19, water_table: 3, depth: 8}
footing: {base: rough, movement: free, embedment: 1, thickness: 0.5, weight: added, overburden: soil}
loads:
  effect_error: 0.1
  components:                       # kN/m, all vertical, as in the Eurocodes' own calibration
    - {name: structure, model: eurocode_self_weight, characteristic: 320}
    - {name: finishes, model: eurocode_permanent, characteristic: 80}
    - {name: variable, model: eurocode_imposed, characteristic: 120}
sampling: {depth: 5}
model_factor: {variation: 0.15}

simulation: {realisations: 300, cell: 0.2}
