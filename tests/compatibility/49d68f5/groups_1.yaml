scenarios:
  flu:
    network: {country: IE}
    groups: {country: IE, bands: [0, 20, 65]}  # the groups are 0-19, 20-64 and 65+
    model: {preset: SEIR, r0: 1.6, latent_days: 1.5, infectious_days: 3}
    initial_cases: {Dublin: 10}
    outcomes:
      deaths: {share: {0-19: 0.01%, 20-64: 0.05%, 65+: 1%}, delay_days: 14}
    variants:
      schools_closed: [{transmission: 0, settings: [school], from_day: 30, to_day: 90}]
