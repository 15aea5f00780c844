study: circular
mesh: coarse
grid: {vertical: 1200, horizontal: 200}
contours: [1.5]
sensitivity: {studies: [variation], vertical: [2500]}
simulation: {realisations: 1000}
