# Influenza in an English boarding school in 1978: fit the boys in bed, score the forecast, and compare two measures.
# The counts are from the British Medical Journal 1978;1:578, as tabulated in the R package outbreaks (MIT licence).
scenarios:
  school:
    network: {places: places.csv}
    start_date: 1978-01-21
    model: {preset: SIR, r0: {between: [1, 8]}, infectious_days: {between: [1, 7]}}
    initial_cases: {school: 1}
    days: 100
    engine: deterministic  # remove this line to fit the outbreak's own chance too
    fit: {data: cases.csv, quantity: I, kind: now, until_day: 7}  # the second week is held out and scored
    variants:
      isolate_the_sick: [{transmission: 50%, from_day: 7}]
      close_the_school: [{transmission: 10%, from_day: 7}]
