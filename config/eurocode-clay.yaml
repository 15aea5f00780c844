# What does Eurocode 7, Design Approach 1, deliver for a strip on undrained clay, and which γ_cu gives
# its β of 3.8? See docs/eurocode-clay.md.
study: lrfd
name: eurocode-clay
methods: [rfem]

design: {code: ec7_2004_da1}
recommend: {by: [r], step: 0.05, rounds: gamma}

grid:
  v_c: [0.2, 0.3, 0.4]
  theta: [1, 2, 4, 8, 16, 32]
  r: [0, 5, 15]

soil: {mean_c: 75, phi_min: 0, phi_max: 0, unit_weight: 19, depth: 6}
footing: {base: rough, movement: free, embedment: 1, weight: included}
loads:
  components:
    - {name: permanent, mean: 300, variation: 0.1, distribution: normal}
    - {name: imposed, mean: 60, variation: 0.35, bias: 1.67, distribution: gumbel}    # greatest in 50 years
sampling:
  error: {systematic_c: 0.1}
model_factor: {variation: 0.1}

simulation: {realisations: 200, cell: 0.2}
