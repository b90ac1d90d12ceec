scenarios:
  flu:
    network: {places: places.csv, flows: flows.csv}
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {HAR: 10}
    variants:
      port_closed:
        - {travel: 0.1, places: [HAR], from_day: 20}
