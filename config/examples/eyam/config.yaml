# The plague in the village of Eyam in 1666. So few were ill at once that chance matters, so a particle filter fits it.
# The counts are from Raggett (1982), as tabulated in the R package MultiBD (Apache-2.0 licence).
scenarios:
  eyam:
    network: {places: places.csv}
    model: {preset: SIR, r0: {between: [1, 4]}, infectious_days: {between: [3, 20]}}
    initial_cases: {Eyam: 7}
    days: 365
    fit:
      - {data: cases.csv, quantity: I, kind: now, noise: poisson}
      - {data: {file: cases.csv, columns: {count: removed}}, quantity: R, kind: cumulative, noise: poisson}
