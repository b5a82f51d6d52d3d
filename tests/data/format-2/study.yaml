tables:
  - {example: 1, mu: 4, sizes: [5, 6], methods: [mn, ssmn]}
  - {problem: random-ave, parameters: {sigma_min: 0.3}, instances: 4, sizes: 6, methods: [gn, picard]}
omega: [4, 5, 18]
stopping: {max_iter: 40}
timing: {repeats: 2}
conditions: true
published: {file: printed.csv}
claims: {text: MN beats SSMN, test: wins, method: MN, against: SSMN}
