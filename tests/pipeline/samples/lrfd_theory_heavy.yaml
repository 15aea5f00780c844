study: lrfd
methods: [theory]
grid: {v_c: 0.3, theta: [0.5, 4], r: 4.5, phi_g: 0.6, p_m: 0.001}
soil: {unit_weight: 18, rho: -0.3, theta_vertical: 1}
footing: {embedment: 1}
sampling: {soundings: [{offset: 0}, {offset: 3}], error: {random_c: 0.1, systematic_c: 0.05}}
model_factor: {bias: 1.1, variation: 0.1}
