# Worst-case factors for a square pad on three-dimensional soil, to set beside the strip's of config/full.yaml.
# The soil and the sounding are the same. Four times the strip's loads make the pad about as wide, 2 m.
study: lrfd
name: pad
seed: 1
methods: [theory, rfem]
footing:
  shape: square
loads:
  total: lognormal
  components:
    - {name: live, mean: 800, variation: 0.3, bias: 1.41, factor: 1.5}
    - {name: dead, mean: 2400, variation: 0.15, bias: 1.18, factor: 1.25}
grid:
  v_c: [0.3, 0.5]
  theta: [0.5, 1, 2, 4, 6, 10, 20, 50]
  r: [0, 4.5, 9]
  p_m: [0.001]
simulation:
  realisations: 50
  search_theta: true
