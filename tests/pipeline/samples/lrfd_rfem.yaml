study: lrfd
methods: [theory, rfem]
grid: {v_c: 0.3, theta: 4, r: 4.5, p_m: 0.001}
simulation: {realisations: 60, audit_published: true}
