tables:
- files: {M: M.csv}
  rhs: [-0.0001]
  methods:
  - {name: pgs}
  stopping: {test: complementarity, tol: 1.0e-10}
- files: {M: M.csv}
  rhs: [-0.0001]
  layout: parameter
  methods:
  - {name: mn}
  omega: [2.0, 4.0]
  stopping: {test: absolute, tol: 1.0e-10}
- mu: [0.33333333333, 0.333334444444]
  sizes: [3]
  methods:
  - {name: gn}
  example: 1
- files: {M: M.csv}
  rhs: [-100.0]
  methods:
  - {name: mn, omega: 100.0}
  stopping: {test: step, tol: 0.0001}
timing: {repeats: 1}
