scenarios:
  flu:
    network: {country: MT}
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {Valletta: 10}
    outcomes:
      hospital: {share: 0.03, delay_days: 7, stay_days: 10}
      deaths: {share: 0.006, delay_days: 18, delay_sd: 8}
    record: {places: [Valletta, Sliema]}
