scenarios:
  flu:
    network: world-air
    initial_cases: {Lagos: 10}
    model:
      r0: 2.5
      compartments: [S, E, mild, severe, R]  # the susceptible one first
      infected_into: E                       # default: the second
      infectious: {mild: 0.5, severe: 1}     # relative weights, or a list
      immobile: [severe]
      transitions:                           # each with `days`, or a `rate` per day
        - {from: E, to: mild, rate: 0.3}
        - {from: E, to: severe, rate: 0.1}
        - {from: mild, to: R, days: 4}
        - {from: severe, to: R, days: 7}
