study: lrfd
methods: [rfem]
limit_states: [uls, sls]
grid: {v_c: 0.3, theta: 4, r: 3, p_m: 0.01}
soil:
  unit_weight: 19
  water_table: 2
  dilation_ratio: 0.5
  young: 80000
  correlation: gaussian
  layers: [{thickness: 1, mean_c: 0, mean_phi: 33}, {mean_c: 90, gradient_c: 5, mean_phi: 0}]
footing: {base: rough, movement: free, embedment: 1}
loads:
  components:
    - {name: dead, mean: 400, variation: 0.1, factor: 1.35}
    - {name: wind, mean: 20, variation: 0.4, factor: 1.5, inclination: 90, height: 2, distribution: gumbel}
design: {equation: ec7_2004}
simulation: {realisations: 50, cell: 0.3, mesh_correction: false}
