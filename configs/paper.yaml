# Li and Yin's Tables 1-6. Copy this file and change it: docs/configs.md lists every key.
title: MN and SSMN on Li and Yin's test problems

tables:
  - {example: 1, mu: -4}
  - {example: 1, mu: -1}
  - {example: 1, mu: 4}
  - {example: 2, mu: -4}
  - {example: 2, mu: -2}
  - {example: 2, mu: 4}

sizes: [100, 200, 300, 400, 500]  # m, where n = m^2
methods: [MN, SSMN]

# The sweep keeps the omega with the least IT, then the least RES, then the least omega.
omega: {start: 0.1, stop: 30.0, step: 0.1}
search: exhaustive  # every other omega is ruled out. `guided` gives a quicker look

stopping:
  tol: 1.0e-7  # on RES = ||Ax - B|x| - b|| / ||b||
  max_iter: 5000

timing:
  statistic: paired  # of three rounds or more. `repeats` fixes their number
  threads: 1

conditions: true  # check the sufficient conditions for each SSMN cell

# The rest is about the paper. Delete it for a study of your own.
published:
  file: published.csv  # beside this config. `gavebench config --out` writes it there
  tol: 1.0e-7
  machine: MATLAB on an Intel Core i5-6300U (2.40 GHz, 8 GB)

claims:
  - text: SSMN beats MN where M is indefinite
    test: wins
    method: SSMN
    against: MN
    tables: [1, 2, 4, 5]
  - text: MN beats SSMN where M is positive definite
    test: wins
    method: MN
    against: SSMN
    tables: [3, 6]
  - text: The published omega takes the fewest steps
    test: best-omega
  - text: The iteration reaches z*, the unique solution
    test: reaches-solution
