layout: paper
parameters_apart: false
notation: e
time_unit: s
bold: false
columns: []
figures:
  width: 11.5cm
  font_size: 9.0
  formats: [pdf, png]
  sizes: []
  methods: []
  kinds: [sweep, history, cpu, profile]
float: true
sizes: [100, 200, 300, 400, 500]
methods:
- name: MN
  parameters: {}
  may_fail: false
- name: SSMN
  parameters: {}
  may_fail: false
omega: {start: 0.1, stop: 30.0, step: 0.1}
minimize: it
instances: 1
stopping: {test: relative, tol: 1.0e-07, max_iter: 5000}
title: MN and SSMN on Li and Yin's test problems
tables:
- {mu: -4, example: 1}
- {mu: -1, example: 1}
- {mu: 4, example: 1}
- {mu: -4, example: 2}
- {mu: -2, example: 2}
- {mu: 4, example: 2}
search: exhaustive
timing: {threads: 1, statistic: paired}
backend: auto
conditions: true
published:
  file: published.csv
  tol: 1.0e-07
  machine: MATLAB on an Intel Core i5-6300U (2.40 GHz, 8 GB)
  it_offset: 0
  other_methods: []
share: []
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
- text: The published omega takes the fewest steps
  test: best-omega
  tables: []
  against: []
- text: The iteration reaches z*, the unique solution
  test: reaches-solution
  tables: []
  against: []
