scenarios:
  flu:
    network: {country: MT}
    start_date: 2020-02-01
    model: {preset: SEIR, r0: {between: [1.8, 2.6]}, latent_days: 2, infectious_days: {mean: 3, sd: 0.5}}
    immune: 0.3
    imports:
      - {place: Valletta, date: 2020-02-13, cases: 3}
      - {place: Sliema, per_day: 0.2, from_day: 0, to_day: 40}
    seasonality: {amplitude: 0.2, peak_date: 2020-01-15}
