# Resistance factors for a footing on random soil. Units: m, kPa, kN, kN/m³, degrees.
# A setting left out takes the value shown, which is that of Fenton, Zhang and Griffiths (2007, 2008).
study: lrfd
name: strip
seed: 1

# theory: the published equations. table_2008: the variant that gives the published table.
# Add rfem for finite elements: a few seconds for each estimate. `bearcal check` counts them.
methods: [theory, table_2008]

grid:
  v_c: [0.1, 0.2, 0.3, 0.5]                     # coefficient of variation of cohesion
  theta: [0.1, 0.5, 1, 2, 4, 6, 10, 20, 50]     # scale of fluctuation: twice the L of exp(-distance / L)
  r: [0, 4.5, 9]                                # distance from the footing to the sounding
  phi_g: [0.4, 0.5, 0.6, 0.7]                   # find the failure probability at these factors
  p_m: [0.01, 0.001, 0.0001]                    # find the factor for these probabilities
  # beta: [3.5]                                 # ... or for these reliability indices
  # width: [1.5, 2, 2.5]                        # find the failure probability of these footings
  # soil.mean_c: [50, 100]                      # any numeric setting can be a further axis

# limit_states: [uls, sls]                      # collapse, settlement or both
# serviceability: {limit: 0.025, beta: 1.5}     # a free footing may also have at: edge, and tilt: 0.002
# design: {code: ec7_2004_da1}                  # or aashto, chbdc, ...; then remove each load's factor
# cases: {DA2: {design.code: ec7_2004_da2}, DA3: {design.code: ec7_2004_da3}}    # or several, side by side
# recommend: {by: [r], step: 0.05}              # one rounded factor for each distance

simulation:
  realisations: 200                             # for each estimate (left out: 500)
  # target_se: 0.003                            # or ask for a standard error in phi_g
  # search_theta: true                          # simulate only near the worst theta
  # grid: {v_c: [0.3], p_m: [0.001]}            # simulate only part of the grid
  # solver: viscoplastic                        # the papers' own method, far slower
  # generator: subdivision
  # dilation: 0                                 # viscoplastic only; left out, equal to phi

soil:
  mean_c: 100
  phi_min: 10                                   # both 0 for undrained soil
  phi_max: 30
  rho: 0                                        # correlation between c and phi
  depth: 4.8                                    # to bedrock
  unit_weight: 0
  # theta_vertical: 1                           # grid.theta is then the horizontal length
  # gradient_c: 7                               # kPa for each metre of depth; this and layers need rfem
  # layers: [{thickness: 1.5, mean_c: 60}, {mean_c: 25}]
  # young: 30000                                # for settlement
  # For sand: mean_c: 0, mean_phi and v_phi in place of phi_min and phi_max, a unit_weight, and no grid.v_c.

footing:
  shape: strip                                  # or square, rectangle or circle, whose loads are in kN
  base: smooth                                  # a real footing is rough and free,
  movement: held                                # which needs methods: [rfem]
  embedment: 0
  weight: added                                 # of concrete and backfill; or included, if the loads hold it
  # thickness: 0.6                              # of the concrete
  # overburden: soil                            # the ground above the base has strength; needs rfem

loads:
  importance: 1
  components:                                   # kN/m; bias is characteristic over mean
    - {name: live, mean: 200, variation: 0.3, bias: 1.41, factor: 1.5}
    - {name: dead, mean: 600, variation: 0.15, bias: 1.18, factor: 1.25}
    # - {name: wind, mean: 50, variation: 0.4, factor: 1.5, distribution: gumbel, inclination: 90, height: 3}
    # - {name: snow, model: eurocode_snow, characteristic: 80, factor: 1.5}      # a published model
    # - {name: frame, vertical: 300, horizontal: 20, moment: 45, variation: 0.1, factor: 1.35}

sampling:
  width: 0.15
  soundings: [{offset: 0}]                      # each at r + offset; for several, see design.readings
  error: {random_c: 0, systematic_c: 0, random_phi: 0, systematic_phi: 0}

model_factor: {bias: 1, variation: 0}           # real over computed resistance

theory:
  averaging_fraction: 0.4
