tables: {example: 2, mu: 4}
sizes: [10, 20]
methods: [relaxed, MN, SSMN]
omega: {start: 1, stop: 30, step: 1}
