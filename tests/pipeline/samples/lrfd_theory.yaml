study: lrfd
methods: [theory, table_2008]
grid: {v_c: 0.3, theta: [0.5, 4], r: [0, 4.5], phi_g: 0.6, p_m: 0.001}
