scenarios:
  flu:
    network: {country: Slovenia}
    start_date: 2027-01-02
    model: {preset: SEIR, r0: {between: [1.2, 2.4]}, latent_days: 2, infectious_days: 3}
    initial_cases: {Ljubljana: {between: [10, 500]}}
    outcomes:
      hospital: {share: 1%, delay_days: 6, stay_days: 7}
    realisations: 250
    variants:
      distancing: [{transmission: 75%, from_date: 2027-02-20}]
      vaccine: [{vaccinate: 40%, efficacy: 70%, from_date: 2027-02-20, to_date: 2027-03-20}]
