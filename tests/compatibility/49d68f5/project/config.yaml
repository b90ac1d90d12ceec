scenarios:
  flu:
    network: {places: places.csv, flows: flows.csv}
    start_date: 2027-01-03
    days: 60
    model: {preset: SIR, r0: {between: [1.2, 2.5]}, infectious_days: 4}
    initial_cases: {A: 5}
    outcomes: {reported: {share: 0.3, delay_days: 2}}
    engine: reaction_diffusion
    fit: {data: cases.csv, quantity: reported, kind: new, noise: poisson}
    sampler: {effective_draws: 50}
    record: {places: []}
    realisations: 5
    variants:
      closed: [{travel: 0, from_day: 28}]
