# The reliability of a given footing
#
# A wall footing under wind stands on a stiff crust over softer clay, whose strength rises with depth. How does β
# depend on its width? No design rule or sounding enters: the statistics are what is known of the site.
study: lrfd
name: given-footing
methods: [rfem]

grid:
  width: [2, 2.5, 3, 3.5]         # m
  v_c: 0.25                       # coefficient of variation of the undrained strength
  theta: 20                       # horizontal scale of fluctuation, m

soil:
  phi_min: 0                      # undrained
  phi_max: 0
  unit_weight: 18                 # kN/m³
  theta_vertical: 1               # m
  depth: 6                        # m from the base to bedrock
  layers:                         # kPa at each layer's top, and kPa for each metre
    - {thickness: 1, mean_c: 70}
    - {mean_c: 35, gradient_c: 4}
footing: {base: rough, movement: free, embedment: 1, weight: added, thickness: 0.5, overburden: soil}
loads:
  components:                     # kN/m; inclination is from the vertical, and height in m above the base
    - {name: dead, mean: 250, variation: 0.1}
    - {name: live, mean: 60, variation: 0.3, distribution: gumbel}
    - {name: wind, mean: 12, variation: 0.35, distribution: gumbel, inclination: 90, height: 4}
model_factor: {bias: 1, variation: 0.1}    # real over computed resistance

simulation: {realisations: 200}
