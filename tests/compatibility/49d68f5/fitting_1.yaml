scenarios:
  flu:
    network: {places: places.csv}
    start_date: 2027-01-03
    model: {preset: SEIR, r0: {between: [1, 4]}, latent_days: 2, infectious_days: 3}
    initial_cases: {Town: {between: [1, 100]}}
    outcomes:
      reported: {share: {between: [0.05, 0.5]}, delay_days: 5}   # under-reporting is an outcome
    engine: reaction_diffusion
    fit: {data: cases.csv, quantity: reported, kind: new, until_date: 2027-02-20}
    variants:
      distancing: [{transmission: 0.6, from_date: 2027-02-20}]
