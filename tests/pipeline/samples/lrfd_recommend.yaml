study: lrfd
methods: [rfem]
grid: {v_c: 0.3, theta: 4, r: 4.5, beta: 3}
soil: {phi_min: 0, phi_max: 0}
simulation: {realisations: 50, mesh_correction: false}
recommend: {step: 0.05}
