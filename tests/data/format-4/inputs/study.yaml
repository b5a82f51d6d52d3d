omega: [4.0, 5.0, 18.0]
stopping: {max_iter: 60}
title: A run in format 4
tables:
- mu: [2, 4]
  bold: true
  columns: [it(inner), cpu, res, largest]
  sizes: [5, 6]
  methods:
  - {name: mn}
  - {name: ssmn}
  - {name: inexact}
  example: 1
- parameters: {sigma_min: 0.3}
  layout: transposed
  sizes: [6]
  methods:
  - {name: gn, may_fail: true}
  - {name: picard, may_fail: true}
  instances: 4
  problem: random-ave
- layout: parameter
  sizes: [9]
  methods:
  - {name: mn}
  - {name: gn}
  stopping: {test: sum, tol: 1.0e-05}
  problem: chain
- files: {M: data/M.csv, q: data/q.csv}
  layout: methods
  columns: [it, res, speedup, rate]
  methods:
  - {name: pgs}
  - name: mgs
    omega: {formula: sqrt(lambda_min * lambda_max)}
  - {name: mn, omega: 1000000000.0, may_fail: true}
  stopping: {test: step, tol: 1.0e-06}
  cases:
  - {label: near}
  - label: far start
    start: [100.0]
timing: {repeats: 2}
conditions: true
published: {file: printed.csv}
claims:
- text: MN beats SSMN
  test: wins
  tables: [1]
  method: MN
  against: [SSMN]
- text: The limit is z*
  test: reaches-solution
  tables: [1]
