# This folder is a run in format 1. Every release must open it: never regenerate or edit it.
tables: {number: 3, example: 1, mu: 4}
sizes: 100
methods:
  - {name: MN, omega: {start: 4.9, stop: 5.3}}
  - {name: SSMN, omega: {start: 19.3, stop: 19.7}}
conditions: true
published: {file: published.csv}
claims:
  - {text: MN beats SSMN, test: wins, method: MN, against: SSMN}
  - {text: The published ω is the best, test: best-omega}
  - {text: The limit is z*, test: reaches-solution}
