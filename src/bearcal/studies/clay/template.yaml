# The bearing capacity factor N_c of a strip footing on undrained clay with random strength.
# A key left out takes the value shown here. A single number stands for a list of one.
# θ is the area under the correlation curve, here exp(-2 distance / θ): twice the length of exp(-distance / length).
study: clay
name: clay              # results go to OUT/NAME
seed: 1

grid:                   # give all three axes, or no grid
  v_c: [0.125, 0.25, 0.5, 1, 2, 4]                    # coefficient of variation of the strength
  theta_over_b: [0.125, 0.25, 0.5, 1, 2, 4, 8, .inf]  # scale of fluctuation θ, in footing widths
  safety_factor: [1, 1.5, 2, 3, 4]                    # F, in P(N_c < 5.14/F)

p_m: [0.05, 0.01, 0.001]  # target probabilities, for each of which F is found

soil:
  width_over_b: 5
  depth_over_b: 2
  anisotropy: 1           # horizontal θ over the grid's, which is the vertical one

footing:
  rough: false

simulation:
  realisations: 1000      # at each v_c and theta_over_b; the whole grid takes about 30 core-minutes
  solver: collapse        # or viscoplastic, as in the paper
  generator: exact        # or subdivision, as in the paper
  mesh: uniform           # the paper's, which overestimates N_c; or extrapolated to no element size
  cells_per_b: 10         # cells across the footing; each holds a local average of the field
  scale_to_prandtl: true  # divide out the mesh's error in uniform clay, which then gives 5.14
  mesh_check: 24          # realisations also extrapolated, to measure the uniform mesh's bias

curves:                   # load-displacement curves, and the first one's deformation
  count: 10
  # v_c: 1                # left out: the grid's values nearest to 1
  # theta_over_b: 1
