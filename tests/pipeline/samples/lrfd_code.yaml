study: lrfd
limit_states: [uls, sls]
grid: {v_c: 0.3, theta: [1, 8], r: 4.5, width: 3}
soil: {phi_min: 0, phi_max: 0}
design: {code: ec7_2004_da2}
serviceability: {beta: 1.5}
recommend: {step: 0.05}
