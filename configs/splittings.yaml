# Newton-based splittings and fixed-point methods on an AVE. NAOR sweeps two parameters, so it gets a heat map.
title: Splitting methods on an absolute value equation

tables:
  - {problem: example1-ave, mu: 2}
  - {problem: example2-ave, mu: [1, 4], layout: transposed, methods: [{name: ngs, omega: 0}, {name: dr, parameters: {gamma: 1.8}}, picard]}

sizes: [20, 40, 60]
start: [1, 0]
stopping: {tol: 1.0e-8, max_iter: 500}
bold: true

methods:
  - {name: nj, omega: 0}
  - {name: ngs, omega: 0}
  - {name: nsor, omega: 0, parameters: {alpha: {start: 0.6, stop: 1.6, step: 0.05}}}
  - name: naor
    omega: 0
    parameters:
      alpha: {start: 0.6, stop: 1.5, step: 0.1}
      beta: {start: 0.6, stop: 2.4, step: 0.2}
  - {name: fpi, omega: {start: 0.5, stop: 1.5, step: 0.05}}
  - {name: hss-like, omega: {start: 1, stop: 10, step: 0.5}}
