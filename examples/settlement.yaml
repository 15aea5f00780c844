# Settlement beside collapse
#
# The factor for each limit state of a strip footing, and which of them sets its width.
study: lrfd
name: settlement
methods: [theory, rfem]
limit_states: [uls, sls]

grid:
  v_c: 0.4                        # coefficient of variation of cohesion, and of the modulus
  theta: [1, 3, 8, 20]            # scale of fluctuation, m
  r: [0, 9]                       # from the footing's centre to the sounding, m
  beta: 3.5                       # target against collapse
serviceability: {limit: 0.025, beta: 2.3}    # m, and the target against settlement
soil: {young: 60000, poisson: 0.3}           # kPa

simulation: {realisations: 200}
