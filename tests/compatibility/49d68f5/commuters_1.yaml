scenarios:
  flu:
    network: {places: counties.csv, commuters: commuting.csv, time_away: 0.333}
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {HAR: 10}
