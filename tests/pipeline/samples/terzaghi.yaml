study: terzaghi
grid: {c: 20, phi: [20, 30], unit_weight: 18, width: 1, depth: 1, reliability: 0.9}
simulation: {realisations: 1000}
