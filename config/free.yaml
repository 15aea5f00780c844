# The 36 worst cases of config/config.yaml for a real footing: rough, and free to tilt, slide and lift off.
study: lrfd
name: free
seed: 1
methods: [rfem]
grid:
  v_c: [0.1, 0.2, 0.3, 0.5]
  theta: [0.1, 0.5, 1, 2, 4, 6, 10, 20, 50]
  r: [0, 4.5, 9]
  p_m: [0.01, 0.001, 0.0001]
footing: {base: rough, movement: free}
simulation:
  target_se: 0.003
  search_theta: true
