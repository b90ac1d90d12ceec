scenarios:
  flu:
    network: {country: MT}
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {Valletta: 10}
    outcomes:
      hospital: {share: 0.03, delay_days: 7, stay_days: 10}
    measures:
      - {vaccinate: 0.3, from_day: 30, to_day: 150, efficacy: 0.8}
    variants:
      brake:
        - {transmission: 0.4, when: {quantity: hospital, above: 500, until_below: 50}}
