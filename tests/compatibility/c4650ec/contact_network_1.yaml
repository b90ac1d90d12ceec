contact_network:
  own_network:
    edges: ward.csv          # or contacts: ward_tij.dat.gz, with step_length: 20
    directed: false
    realisations: 1000
    outbreak:
      stages:
        - {probability: 0.02, steps: 2}
        - {probability: 0.1, steps: 4, geometric: true}
      first_cases: [nurse_7] # or random_first_cases: 3; the default is one random node
