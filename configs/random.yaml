# Newton-type methods on random dense AVEs. A least singular value above 1 makes the solution unique.
title: Newton-type methods on random absolute value equations

tables:
  - {problem: random-ave, parameters: {sigma_min: 1.5, seed: 1}, instances: 10}

sizes: [100, 200, 400]
methods: [gn, mgn, {name: rgn, parameters: {theta: [0.5, 0.7, 0.9]}}, traub, picard]
stopping: {test: absolute, tol: 1.0e-6, max_iter: 100}
bold: true
