sizes: [100, 200, 300, 400, 500]
methods:
- {name: MN}
- {name: SSMN}
title: MN and SSMN on Li and Yin's test problems
tables:
- {mu: -4, example: 1}
- {mu: -1, example: 1}
- {mu: 4, example: 1}
- {mu: -4, example: 2}
- {mu: -2, example: 2}
- {mu: 4, example: 2}
search: exhaustive
conditions: true
published: {file: published.csv, tol: 1.0e-07, machine: 'MATLAB on an Intel Core i5-6300U (2.40 GHz, 8 GB)'}
claims:
- text: SSMN beats MN where M is indefinite
  test: wins
  tables: [1, 2, 4, 5]
  method: SSMN
  against: [MN]
- text: MN beats SSMN where M is positive definite
  test: wins
  tables: [3, 6]
  method: MN
  against: [SSMN]
- {text: The published omega takes the fewest steps, test: best-omega}
- {text: 'The iteration reaches z*, the unique solution', test: reaches-solution}
