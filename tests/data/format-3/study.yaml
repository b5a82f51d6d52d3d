tables:
  - {example: 1, mu: [2, 4], sizes: [5, 6], methods: [mn, ssmn], bold: false}
  - {problem: random-ave, parameters: {sigma_min: 0.3}, instances: 4, sizes: 6, methods: [gn, picard], layout: transposed}
  - {problem: tridiagonal-ave, sizes: 9, layout: parameter, methods: [mn, gn], stopping: {tol: 1.0e-5}}
  - problem: example1-ave
    mu: 4
    sizes: 5
    start: {random: [-1, 1]}
    columns: [it, inner, res]
    methods: [{name: picard-hss, omega: {formula: sqrt(lambda_min * lambda_max)}}]
omega: [4, 5, 18]
stopping: {max_iter: 40}
timing: {repeats: 2}
conditions: true
claims: {text: MN beats SSMN, test: wins, method: MN, against: SSMN, tables: 1}
