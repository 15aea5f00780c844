study: lrfd
methods: [rfem]
grid: {v_c: 0.3, theta: 4, r: 4.5, phi_g: 0.7, p_m: 0.001}
simulation: {realisations: 50, target_se: 0.02, search_theta: true}
