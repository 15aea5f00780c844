# Design approaches side by side
#
# What do both generations of Eurocode 7 deliver for one wall footing on clay, under the Eurocodes' own load models?
# Each case is a few settings over the rest of the study. The second generation differs from Approach 1 here only by
# its depth factor, which counts on strength above the base that the simulated ground does not have.
study: lrfd
name: design-approaches
methods: [rfem]

cases:
  DA1: {design.code: ec7_2004_da1}
  DA2: {design.code: ec7_2004_da2}
  DA2 with 6.10ab: {design.code: ec7_2004_da2, design.combination: 6.10ab}
  second generation: {design.code: ec7_2025_mfa, design.depth_factors: true}
design: {readings: kriged}        # the designer weighs the soundings by their distance
recommend: {by: [case], step: 0.05, rounds: gamma}
grid: {v_c: 0.25, theta: [1, 4, 16], r: 2}

soil: {mean_c: 80, mean_phi: 0, unit_weight: 19, depth: 6}
footing: {base: rough, movement: free, embedment: 1, weight: added, thickness: 0.5}
loads:
  period: 50                      # years
  effect_error: 0.1
  components:                     # characteristic values, kN/m
    - {name: permanent, model: eurocode_permanent, characteristic: 280}
    - {name: imposed, model: eurocode_imposed, characteristic: 90}
    - {name: snow, model: eurocode_snow, characteristic: 40}
sampling:
  soundings: [{offset: 0}, {offset: -8}]
  error: {systematic_c: 0.1}
model_factor: {variation: 0.1}

simulation: {realisations: 100, cell: 0.25}
