# An influenza-like outbreak from Lagos, on the world air network. Run: epireach run config/examples/world/config.yaml
scenarios:
  lagos:
    network: world-air
    model: {preset: SEIR, r0: 1.8, latent_days: 2, infectious_days: 3}
    initial_cases: {Lagos: 10}
    days: 365
    realisations: 500
    variants:
      airport_closed:
        - {travel: 0.1, places: [LOS], from_day: 20}
