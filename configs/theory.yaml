# Theory against experiment: parameters by formula beside those that a sweep finds.
title: Parameters by formula and by sweep

tables:
  - problem: example1-ave
    mu: 2
    solution: [1, -2, 3]
    methods:
      - {name: sor-like, label: SOR-like by formula, omega: {formula: "2 / (1 + sqrt(1 - nu))"}}
      - {name: sor-like, label: SOR-like by sweep, omega: "0.5:0.02:1.5"}
      - ggs
  - problem: example2-ave
    mu: 4
    rhs: [1, -1]
    columns: [it, inner, cpu, res]
    methods:
      - {name: picard-hss, label: Picard-HSS by formula, omega: {formula: "sqrt(lambda_min * lambda_max)"}}
      - {name: picard-hss, label: Picard-HSS by sweep, omega: "1:0.5:15"}

sizes: [10, 20, 40]
stopping: {tol: 1.0e-8, max_iter: 500}
bold: true
