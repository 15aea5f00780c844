study: lrfd
methods: [rfem]
limit_states: [uls, sls]
grid: {v_c: 0.3, theta: 4, width: 1.5}
soil: {depth: 3, mean_phi: 0, mean_c: 70}
footing: {shape: square, base: rough, movement: free}
simulation: {realisations: 2, cell: 0.5, sampling: plain, mesh_correction: false}
