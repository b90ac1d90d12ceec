seed: 2
studies: [arrival_time]
arrival_time:
  world: {origins: [LOS, HKG], growth_rate: 0.3}
