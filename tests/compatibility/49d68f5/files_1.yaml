scenarios:
  flu:
    network:
      places:
        file: census.csv
        where: {SUMLEV: 50}
        columns: {id: [STATE, COUNTY], population: "age_*"}
      commuters: {file: matrix.csv, rows: destinations, outside: drop}
    model: {preset: SIR, r0: 2, infectious_days: 4}
    initial_cases: {36061: 5}
