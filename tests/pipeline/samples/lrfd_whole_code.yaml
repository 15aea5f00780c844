study: lrfd
methods: [theory, rfem]
design: {code: ec7_2004_da3}
grid: {v_c: 0.3, theta: 4, r: 4.5, loads.components.live.mean: [150, 200]}
soil: {mean_c: 150, mean_phi: 0}
simulation: {realisations: 100, mesh_correction: false}
recommend: {objective: least_squares, factors: {design.factors.c_u: [1.2, 1.45]}, checks: 1}
