# Measles is brought into a county where two towns are poorly vaccinated: how large does it get, and what prevents that?
# Run: epireach run config/examples/measles/config.yaml
# The answer is results/scenarios/measles/report.html. Paths are relative to this file.
# The county and its imports are made up, and the disease's numbers are illustrative: put in your own.
seed: 1
scenarios:
  measles:
    network: {places: places.csv, commuters: commuters.csv}
    start_date: 2027-01-01
    days: 730
    model:
      preset: SEIR
      r0: {between: [12, 16]}  # with nobody immune
      latent_days: 10
      latent_stages: 4  # so that the latent period varies little
      infectious_days: 8
      infectious_stages: 2
    immune:
      places: {Fernley: 84%, Oakhollow: 89%}
      others: 96%
    imports:
      - imports.csv  # the known ones: place, date or day, cases
      - {place: Kingsport, per_day: 0.02, to_date: 2027-07-01}  # and others at random, one in 50 days
    outcomes:
      hospital: {share: 15%, delay_days: 16, delay_sd: 4, stay_days: 5}
    realisations: 1000
    variants:  # each is compared with "baseline", which has no measure
      catch_up_campaign:
        - {vaccinate: 60%, efficacy: 95%, places: [Fernley, Oakhollow], from_date: 2027-01-01, to_date: 2027-03-01}
      vaccinate_once_it_spreads:
        - {vaccinate: 60%, efficacy: 95%, places: [Fernley, Oakhollow], when: {quantity: I, above: 20}}
