figures:
  kinds: []
omega: [4.0, 5.0, 18.0]
title: A run in format 5
tables:
- mu: [2, 4]
  bold: true
  sizes: [5]
  methods:
  - {name: mn}
  - {name: ssmn}
  - {name: damped}
  example: 1
- files: {M: M.csv, q: q.csv}
  layout: methods
  methods:
  - {name: gn}
  - {name: mn}
timing: {repeats: 3}
published: {file: printed.csv}
