# Pandemic flu in Ireland: how many beds are needed and when, and what would closing the schools change?
# Run: epireach run config/examples/flu/config.yaml
# The answer is results/scenarios/flu/report.html. The first run downloads the ages and contacts (2 MB).
# The towns, ages and contacts are published data. The disease's numbers are illustrative: put in your own.
seed: 1
scenarios:
  flu:
    network: {country: IE}  # its towns, with generated commuters
    groups:
      country: IE  # contacts at home, school, work and in the community
      bands: [0, 20, 65]  # the groups are 0-19, 20-64 and 65+
      commuting: [20-64]
    start_date: 2027-09-01
    days: 365
    model:
      preset: SEIR
      r0: {between: [1.4, 1.8]}  # each realisation draws its own
      latent_days: 1.5
      infectious_days: 3
    initial_cases: {Dublin: 20}
    outcomes:  # the chance for each infection, and the mean days from infection
      hospital:
        share: {0-19: 0.3%, 20-64: 0.8%, 65+: 5%}
        delay_days: 6
        stay_days: {mean: 7, sd: 1}
      deaths:
        share: {0-19: 0.005%, 20-64: 0.04%, 65+: 0.8%}
        delay_days: 14
    realisations: 500
    variants:  # each is compared with "baseline", which has no measure
      schools_closed_six_weeks:
        - {transmission: 0, settings: [school], from_date: 2027-10-04, to_date: 2027-11-15}
      schools_closed_while_beds_are_full:
        - {transmission: 0, settings: [school], when: {quantity: hospital, above: 300, until_below: 50}}
      over_65s_vaccinated:
        - {vaccinate: 75%, efficacy: 60%, groups: [65+], from_date: 2027-09-15, to_date: 2027-10-15}
