study: clay
grid: {v_c: 0.5, theta_over_b: 1, safety_factor: 1.5}
soil: {width_over_b: 3, depth_over_b: 1}
footing: {rough: true}
simulation: {realisations: 20, cells_per_b: 4, mesh_check: 0, solver: viscoplastic, generator: subdivision}
curves: {count: 0}
