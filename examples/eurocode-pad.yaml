# A Eurocode pad
#
# Which partial factor γ_R does a square pad on undrained clay need under Design Approach 2, and what reliability
# does today's 1.4 deliver? The clay varies in three dimensions, and was sounded 3 m from the pad.
study: lrfd
name: eurocode-pad
methods: [rfem]

design:
  code: ec7_2004_da2              # or ec7_2004_da1, ec7_2004_da3: the equation, load factors and a cautious mean
grid:
  v_c: 0.3                        # coefficient of variation of the undrained strength
  theta: 4                        # scale of fluctuation, m; give several to find the worst
  r: 3                            # from the pad's centre to the sounding, m
  beta: 3.8                       # target reliability index

soil: {mean_c: 80, phi_min: 0, phi_max: 0, unit_weight: 19, depth: 5}   # kPa, degrees, kN/m³, m to bedrock
footing: {shape: square, base: rough, movement: free, embedment: 1, weight: added, thickness: 0.7}
loads:
  components:                     # characteristic values, kN; the code gives the factors
    - {name: dead, model: eurocode_permanent, characteristic: 900}
    - {name: live, model: eurocode_imposed, characteristic: 400}
sampling:
  error: {systematic_c: 0.1}      # of the measured strength
model_factor: {bias: 1, variation: 0.1}    # real over computed resistance

simulation: {realisations: 100}
