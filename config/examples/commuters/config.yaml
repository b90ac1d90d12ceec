# Check it with `epireach check config.yaml`, and run it with `epireach run config.yaml`.
# The answer is results/scenarios/flu/report.html. Paths are relative to this file.
seed: 1
scenarios:
  flu:
    # A made-up city and five towns. Put your own in these files, or write `network: {country: IT}`.
    network:
      places: places.csv  # id, population; perhaps name, country, latitude, longitude
      # People who live in `origin` and work in `destination`; or a square matrix whose rows are homes.
      # For the other way round: {file: commuters.csv, rows: destinations}. With no table: {model: radiation, share: 5%}
      commuters: commuters.csv
      time_away: 1/3  # the share of a commuter's time that is spent at work
    model:
      preset: SEIR  # or SI, SIS, SIR, SIRS, SHIR
      r0: 1.8  # or transmission_rate, per day
      latent_days: 2
      infectious_days: 3
    initial_cases: {FEN: 2}  # by id, or by name
    days: 365
    realisations: 1000  # 0 gives the forecast alone
    variants:  # each is compared with "baseline", which has no measure
      home_working:
        - {travel: 0.2, from_day: 10}
      city_distancing:
        - {transmission: 0.6, places: [CAS], from_day: 20}
