# What `make run` computes: the papers' whole grid by theory, and its 36 worst cases by finite elements.
# `bearcal init lrfd` prints every common setting.
study: lrfd
name: strip
seed: 1
methods: [theory, table_2008, rfem]
grid:
  v_c: [0.1, 0.2, 0.3, 0.5]
  theta: [0.1, 0.5, 1, 2, 4, 6, 10, 20, 50]
  r: [0, 4.5, 9]
  phi_g: [0.4, 0.5, 0.6, 0.7]
  p_m: [0.01, 0.001, 0.0001]
simulation:
  estimates: [phi_g]
  target_se: 0.003
  search_theta: true
