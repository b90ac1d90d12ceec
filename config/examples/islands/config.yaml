# Check it with `epireach check config.yaml`, and run it with `epireach run config.yaml`.
# The answer is results/scenarios/flu/report.html. Paths are relative to this file.
seed: 1
scenarios:
  flu:
    # Eight made-up towns. Put your own in these files (CSV, TSV, xlsx or Parquet), or write `network: world-air`.
    network:
      places: places.csv  # id, population; perhaps name, country, latitude, longitude
      flows: flows.csv  # origin, destination, travellers; or a square matrix whose rows are origins
      period: day  # the flows are per day, week or year
      both_ways: true  # each row stands for both directions
    model:
      preset: SEIR  # or SI, SIS, SIR, SIRS, SHIR
      r0: 1.8  # or transmission_rate, per day
      latent_days: 2
      infectious_days: 3
    initial_cases: {HAR: 2}  # by id, or by name
    days: 365
    realisations: 1000  # 0 gives the forecast alone
    variants:  # each is compared with "baseline", which has no measure
      ferries_cut:
        - {travel: 0.1, countries: [Outer Isles], direction: crossing, from_day: 10}
      masks_and_vaccine:
        - {masks: 0.3, from_day: 20, to_day: 120}
        - {vaccinate: 0.2, places: [HAR, MIL], from_day: 14}
