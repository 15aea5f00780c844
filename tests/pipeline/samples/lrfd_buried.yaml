study: lrfd
methods: [rfem]
limit_states: [uls, sls]
grid: {v_c: 0.3, theta: 4, r: 3, phi_g: 0.7}
soil: {mean_c: 70, mean_phi: 0, unit_weight: 19, young: 40000, cover: {mean_c: 0, mean_phi: 30}}
footing: {base: rough, movement: free, embedment: 1, weight: added, thickness: 0.5, overburden: soil, sides: rough}
loads:
  components: [{name: dead, vertical: 400, horizontal: 20, moment: 60, variation: 0.1, factor: 1.35}]
serviceability: {at: edge, tilt: 0.004}
simulation: {realisations: 50, cell: 0.3, mesh_correction: false}
