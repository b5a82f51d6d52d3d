# Modulus-based methods on the paper's LCPs: a comparison, and then IT for each omega.
title: Modulus methods on a linear complementarity problem

tables:
  - example: 2
    mu: [2, 4]
    layout: transposed
    methods:
      - {name: modulus, omega: {start: 2, stop: 12, step: 0.5}}
      - {name: mgs, omega: 1, parameters: {shift: diagonal, gamma: 2}}
      - {name: msor, omega: 1, parameters: {shift: diagonal, gamma: 2, alpha: {start: 0.8, stop: 2, step: 0.1}}}
  - example: 1
    mu: 4
    layout: parameter
    stopping: {test: step}
    methods: [modulus, mgs]
    omega: {start: 4, stop: 12, step: 1}

sizes: [10, 30, 50]
start: [1, 0]
stopping: {test: complementarity, tol: 1.0e-5, max_iter: 500}
bold: true
