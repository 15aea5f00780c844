# A bridge code on sand
#
# One rounded resistance factor for each distance to the sounding, for AASHTO's equation on a wall footing, across
# loose to dense sand. The report also gives the reliability that today's factor delivers.
study: lrfd
name: bridge-sand
methods: [rfem]

design: {code: aashto, depth_factors: false}
recommend: {by: [r], step: 0.05}  # one factor for each r, which covers every other axis
grid:
  soil.mean_phi: [32, 38]         # any numeric setting can be an axis
  theta: [2, 6, 20]               # scale of fluctuation, m
  r: [0, 10]                      # from the footing's centre to the sounding, m
  beta: 3.5                       # target reliability index

soil:
  mean_c: 0
  mean_phi: 35                    # degrees
  v_phi: 0.08
  unit_weight: 19                 # kN/m³, total
  water_table: 3                  # m below the ground
  depth: 10                       # m from the base to bedrock
footing: {base: rough, movement: free, embedment: 1.5, weight: added, thickness: 0.9}
loads:
  components:                     # nominal loads, kN/m, with the statistics of NCHRP Report 651
    - {name: dead, model: aashto_dead, characteristic: 1200}
    - {name: live, model: aashto_live, characteristic: 400}
sampling:
  error: {systematic_phi: 1.5}    # degrees: φ comes from a correlation with the cone
model_factor: {bias: 1, variation: 0.15}   # real over computed resistance

simulation: {realisations: 100, cell: 0.25}
