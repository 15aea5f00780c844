# What does AASHTO's factor of 0.5 deliver for a bridge footing on sand, and which factor gives its β of 3.5?
# See docs/aashto-sand.md.
study: lrfd
name: aashto-sand
methods: [rfem]

design: {code: aashto, depth_factors: true}
recommend: {by: [r], step: 0.025}

grid:
  theta: [1, 3, 9, 27]
  r: [0, 10]
  soil.mean_phi: [32, 38]

soil: {mean_c: 0, mean_phi: 35, v_phi: 0.1, unit_weight: 19, water_table: 3, depth: 8, theta_vertical: 1}
footing: {base: rough, movement: free, embedment: 1, weight: included}
loads:
  components:                       # bias is nominal over mean: 1 / λ
    - {name: dead, mean: 630, variation: 0.1, bias: 0.952, distribution: normal}
    - {name: live, mean: 345, variation: 0.2, bias: 0.87}
sampling:
  error: {systematic_phi: 1.5}
model_factor: {variation: 0.1}

simulation: {realisations: 200, cell: 0.2}
