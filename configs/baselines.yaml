# MN and SSMN against the older methods, and against their accelerated forms, on the paper's problems.
# Some methods fail on some problems. Those cells show a dash, and the run exits with status 1.
title: MN and SSMN against Picard, GN, MGN and the SOR-like method

tables:
  - {example: 1, mu: -4}
  - {example: 1, mu: -1}
  - {example: 1, mu: 4}
  - {example: 2, mu: -4}
  - {example: 2, mu: -2}
  - {example: 2, mu: 4}

sizes: [50, 100]

methods:
  - MN
  - SSMN
  - Picard
  - GN
  - MGN
  - {name: SOR-like, omega: {start: 0.05, stop: 1.95, step: 0.05}}
  - MN+Anderson
  - SSMN+Anderson

omega: {start: 0.1, stop: 30.0, step: 0.1}

# MGN factors at almost every step, so the paper's 5000 steps would make each failure take minutes.
stopping: {tol: 1.0e-7, max_iter: 500}

claims:
  - text: MN beats GN, MGN and Picard
    test: wins
    method: MN
    against: [GN, MGN, Picard]
