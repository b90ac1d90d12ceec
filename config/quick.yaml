# Every figure from small ensembles and a made-up world, with no download: `make quick`.
# The ensembles are too small to judge the claims.
networks:
  synthetic: {cities: 80}
final_size:
  network: {patches: 100}
  monte_carlo:
    transmission_rates: [0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.6, 1]
    mobility_rates: [0.001, 0.01, 0.1, 1]
    realisations: 20
  reaction_diffusion:
    transmission_rates: [0, 0.2, 0.24, 0.28, 0.4, 0.48, 0.52, 0.7, 1]
    mobility_rates: [0.001, 0.01, 0.1, 1]
  scaling:
    mean_populations: [50, 500]
    travellers: [0.1, 0.5, 1, 3, 10]
    realisations: 30
  collapse_realisations: 40
  saturation: {realisations: 100}
  termination:
    transmission_rates: [0, 0.2, 0.3, 0.4, 0.48, 0.5, 0.51, 0.52, 0.7, 1]
    thresholds: [0.01, 0.9]
  time_course: {step_days: 1}
arrival_time:
  realisations: 100
  moment_realisations: 2000
  invariance_sets: 4
  hub_realisations: 20
  line_sets: 10
  world: {network: synthetic, origins: [C0, C60]}
  checks: {realisations: 30}
resurgence:
  progression: {points: 101}
  threshold: {bridge_shares: [0.06, 0.13, 0.16, 0.19, 0.23, 0.3, 0.45], realisations: 400, max_cases: 1000}
  routes:
    panels:
      - {index_reproduction: 1.5, reproduction: 1.2, generations: 4, bridge_share: 0.2, realisations: 1000}
      - {index_reproduction: 1.5, reproduction: 4, generations: 4, bridge_share: 0.009, shape: 16, realisations: 300}
    bins: 16
  series_error: {generations: [5, 10], reproductions: [1.2, 3, 10, 50]}
containment:
  uptake: {shares: [0.2, 0.5, 0.8]}
  outbreak: {agents: 30000, max_cases: 600, from_cases: 200}
  layout: {places: 600}
  structured_realisations: 20
  well_mixed_realisations: 20
  well_mixed_cases: 200
  compared_realisations: 5
  doses_per_person: [0, 0.25, 0.5, 0.75, 1]
  control: {points: 11}
contact_network:
  branching: {waves: 50, realisations: 1000}
  infectious_periods: {nodes: 500, probabilities: [0.02, 0.06, 0.1, 0.2], realisations: 60}
  same_coins: {nodes: 60, realisations: 20}
  sis_lifetime: {nodes: [20, 200], probabilities: [0.15, 0.225, 0.26, 0.3, 0.4], max_steps: 200, realisations: 20}
  channel: {layers: 400, realisations: 1000}
  synchronisation: {rewiring: [0.01, 0.2, 0.5, 0.9], settling_steps: 100, measured_steps: 100, realisations: 3, judged_realisations: 4}
  concurrency: {people: 2000, probabilities: [0.01, 0.03, 0.05], realisations: 100}
  genealogy: {realisations: 500}
