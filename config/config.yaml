# Every key with its default. Change a value here, or name just the keys that you want to change in a file
# of your own: snakemake --cores all --configfile my.yaml. `make config` restores this file.
seed: 1  # every realisation's random stream derives from it
studies: null  # null: all five, or none where scenarios are given
observed: false  # true adds the analyses that need pinned downloads
mirror: null  # a folder that is searched for those files before any download
scenarios: null  # your own questions, by name: see docs/scenarios.md

# The networks that a study or a scenario can name
networks:
  # world-air: AeroSCOPE's seats in 2019, GeoNames' populations
  world_air:
    min_passengers: 1.0  # people per day; pairs of airports with fewer are dropped
    merge_km: 50.0  # km; airports this near in one country are one city
    catchment_km: 200.0  # km; a town belongs to the nearest city this near in its country
    min_population: 10000  # people; only larger cities are kept
    load_factor: 0.824  # passengers per seat
  # openflights: its routes, with an assumed traffic
  openflights:
    min_passengers: 1.0  # people per day; pairs of airports with fewer are dropped
    merge_km: 50.0  # km; airports this near in one country are one city
    catchment_km: 200.0  # km; a town belongs to the nearest city this near in its country
    min_population: 10000  # people; only larger cities are kept
    route_passengers: 120.0  # people per day on each airline's non-stop route
  # synthetic: a made-up world, which needs no download
  synthetic:
    cities: 500  # their ids are C0, C1, … from the largest
    seed: 1  # of the cities and their flows

# Kudo and Mizuno: final sizes as integers and as reals
final_size:
  # The scale-free network
  network:
    patches: 500  # number of patches
    degree_exponent: 3.5  # Γ in P(k) ∝ k^−Γ
    min_degree: 2  # links
    max_degree: null  # links; null is the square root of `patches`
    seed: 1  # of the graph, and of the first patch in reaction-diffusion runs
  mean_population: 100  # N̄, people per patch
  # The SIR model
  sir:
    recovery_rate: 0.25  # γ, per day
  # The SHIR model
  shir:
    onset_rate: 0.5  # μ, from H to I, per day
    recovery_rate: 0.5  # γ, per day
    first_cases_in: I  # the compartment of the first case
  step_days: 1.0  # τ, days in a Monte Carlo step
  max_days: 50000.0  # days; a run that is cut off here is marked
  condition_1: 1.0  # infected people; reaction-diffusion runs stop below it
  condition_2: 1.0e-14  # infected people; the threshold that stands for zero
  chunk_size: 50  # realisations in one job; it changes no result
  # Fig. 1
  monte_carlo:
    # β, per day
    transmission_rates: [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7,
      0.75, 0.8, 0.85, 0.9, 0.95, 1.0]
    # w, per day, over all links together
    mobility_rates: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
    realisations: 100  # for each point
  # Fig. 2
  reaction_diffusion:
    # β, per day
    transmission_rates: [0.0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.18, 0.2, 0.22, 0.24, 0.26,
      0.28, 0.3, 0.32, 0.34, 0.36, 0.38, 0.4, 0.42, 0.44, 0.46, 0.48, 0.5, 0.52, 0.54, 0.56, 0.58, 0.6, 0.62,
      0.64, 0.66, 0.68, 0.7, 0.72, 0.74, 0.76, 0.78, 0.8, 0.82, 0.84, 0.86, 0.88, 0.9, 0.92, 0.94, 0.96, 0.98,
      1.0]
    mobility_rates: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]  # w, per day, on each link
  # Fig. 3
  scaling:
    transmission_rate: 1.0  # β, per day
    mean_populations: [50, 100, 500, 1000, 5000, 10000]  # N̄, people per patch
    travellers: [0.1, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 10.0, 30.0]  # wN̄, people per patch and day
    realisations: 100  # for each point
  # the most for a point of Fig. 3; runs are added only while its gap from another curve is undecided
  collapse_realisations: 20000
  # The claims on the level at which Fig. 3 saturates
  saturation:
    from_travellers: 10.0  # wN̄; the points of Fig. 3 from here on count as saturated
    days: 6.0  # days of a short run, which tells whether an outbreak takes off
    realisations: 400  # short runs for each of those points
  # β, per day, at which Fig. 2 is solved from the smallest and the largest patch too
  first_patch_rates: [0.26, 0.28, 0.52]
  # Fig. 4a, and the comparison of thresholds
  termination:
    mobility_rate: 1.0  # w, per day, on each link
    # β, per day
    transmission_rates: [0.0, 0.05, 0.1, 0.15, 0.2, 0.22, 0.24, 0.26, 0.28, 0.3, 0.32, 0.34, 0.36, 0.38, 0.4,
      0.42, 0.44, 0.46, 0.47, 0.48, 0.49, 0.5, 0.51, 0.52, 0.53, 0.54, 0.56, 0.58, 0.6, 0.65, 0.7, 0.75, 0.8,
      0.85, 0.9, 0.95, 1.0]
    # infected people; more thresholds to compare with the two conditions
    thresholds: [1.0e-10, 1.0e-06, 0.01, 0.5, 0.8, 0.85, 0.9, 0.95, 0.98]
  # Fig. 4b
  time_course:
    transmission_rates: [0.2, 0.4, 0.6]  # β, per day
    days: 150.0  # days shown
    step_days: 0.25  # days between the points

# Gautreau, Barrat and Barthélemy: arrival times
arrival_time:
  realisations: 1000  # for each ensemble
  step_days: 1.0  # Δt, days
  max_days: 5000.0  # days; a city that is not reached by then has no day
  chunk_size: 1000  # world realisations in one job; it changes no result
  # Fig. 1
  two_cities:
    growth_rate: 0.1  # λ, per day
    population: 10000000  # N, people in each city
    travel_ratios: [0.01, 0.1]  # a = w/(Nλ): the main panel, then the inset
  moment_realisations: 100000  # of two cities, for the claims on the mean and the spread
  # Figs. 2 and 3
  line:
    growth_rate: 0.1  # λ, per day
    travellers: [10.0, 2000.0]  # w is uniform between these, people per day
    populations: [100000, 20000000]  # N is uniform between these, people
    seed: 1  # of the populations and flows
  target_city: 7  # Fig. 2: the city of the line whose arrival is shown
  invariance_sets: 150  # the most random lines on which the invariance of Fig. 2 is judged
  line_cities: 5  # Fig. 3: cities on each line
  line_sets: 100  # Fig. 3: random sets of populations and flows
  # Figs. 4 and 5
  world:
    network: world-air  # world-air, openflights or synthetic
    origins: [HKG, CDG, WUH, FEZ]  # ids of the cities of the first case
    growth_rate: 0.5  # λ, per day
    large_count: 1000  # people; from this count on they travel in bulk; null is exact
  # Fig. 5
  pairs:
    gap: 2.0  # the Δχ beyond which the claims call two cities apart
    bin_width: 1.0  # of Δχ
  # λ, per day, at which the pairs that are apart, and the first cities from a hub, are judged too
  compared_growth_rates: [0.1, 0.25, 1.0]
  hub_realisations: 40  # from each hub at each growth rate, until the first cities are reached
  # The paper's unshown checks, from the first origin
  checks:
    recovery_rate: 0.25  # γ of the SIR check, per day
    realisations: 200  # for each check
  # COVID-19's first cases by country, if observed
  covid:
    network: world-air  # world-air or openflights
    origin: WUH  # id of the city of the first case
  # COVID-19 in Italy's provinces, among commuters
  italy:
    folder: null  # one with places.csv, commuters.csv and first_cases.csv adds this analysis
    origin: LO  # id of the province of the first cases
    r0: 2.4  # of SEIR
    latent_days: 4.0  # days
    infectious_days: 5.0  # days

# Vazquez: outbreaks on structured populations
resurgence:
  # Fig. 1: one simulated outbreak
  tree:
    index_reproduction: 2.0  # R: secondary cases of a community's index case
    reproduction: 1.8  # R̃: secondary cases of a local
    generations: 3  # D: generations within a community
    bridge_share: 0.12  # β: share of cases that are bridges
    cases: 50  # cases that are drawn
    communities: 4  # the first outbreak that has these cases in so many communities is drawn
  # Fig. 3: the incidence of Eq. 14
  progression:
    generations: [5, 10, 30]  # D of each panel
    community_reproductions: [0.1, 0.5, 0.9, 1.0, 1.1]  # R_C of each curve
    waves: 10.0  # length of a curve, in units of D/λ
    points: 501  # points on a curve
  mover_share: 0.08  # β of Fig. 4a without `observed`: share of Americans who changed state from 1995 to 2000
  # The chance of a global outbreak against R_C
  threshold:
    index_reproduction: 1.5  # R: secondary cases of a community's index case
    reproduction: 1.2  # R̃: secondary cases of a local
    generations: 4  # D: generations within a community
    # β of each point
    bridge_shares: [0.06, 0.09, 0.11, 0.13, 0.145, 0.16, 0.175, 0.19, 0.21, 0.23, 0.26, 0.3, 0.35, 0.45]
    realisations: 3000  # outbreaks for each point
    max_cases: 5000  # an outbreak stops at so many cases, and then counts as global
  # The simulation, the renewal equation and Eq. 14 side by side
  routes:
    # each has R, R̃, D, β, and the gamma shape of the generation time (1: exponential) or its histogram:
    # weights in equal bins from 0, such as days
    panels: [{index_reproduction: 1.0, reproduction: 8.0, generations: 4, bridge_share: 0.002, shape: 1.0,
      histogram: null, realisations: 10000}, {index_reproduction: 1.5, reproduction: 1.2, generations: 4,
      bridge_share: 0.2, shape: 1.0, histogram: null, realisations: 20000}, {index_reproduction: 1.5,
      reproduction: 4.0, generations: 4, bridge_share: 0.009, shape: 16.0, histogram: null, realisations:
      10000}]
    duration: 16.0  # of each outbreak, in mean generation times
    bins: 32  # bins in which simulated cases are counted
    max_cases: 1000000  # an outbreak stops at so many cases, and its panel's points end there
  # The error of Eq. 14 against R̃
  series_error:
    generations: [5, 10, 30]  # D of each curve
    # R = R̃ of each point; β is set so that R_C = 1
    reproductions: [1.2, 1.5, 2.0, 3.0, 5.0, 7.0, 10.0, 15.0, 20.0, 30.0, 50.0]

# Vazquez: combined containment measures
containment:
  # What a mask lets through; the paper gives no values
  masks:
    inward: 0.5  # a₀: share of transmissions to its wearer that a mask lets through
    outward: 0.5  # a₁: the same for transmissions from its wearer
  # The points of Fig. 2
  uptake:
    # shares of the people at which the city is simulated
    shares: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    masks_with_app: 0.2  # m: share who wear masks in the series of the app with masks
  # The outbreaks in both virtual cities, and the fit of their growth
  outbreak:
    agents: 100000  # people in the city
    transmission_rate: 0.6  # β: per day, in a place of average crowding
    recovery_rate: 0.2  # γ: per day
    index_cases: 50  # agents infected on day 0
    days: 30.0  # an outbreak stops after so many days
    step_days: 0.5  # days for which agents stay in place
    max_cases: 1500  # an outbreak stops at so many cases; keep it to about 2% of the agents
    from_day: 10.0  # the fit of the growth starts on this day
    from_cases: 400  # or at so many cases, if that comes first
  # The structured city
  layout:
    places: 2000  # places on a ring with random links
    mean_links: 6.0  # links of a place, on average
    move_rate: 1.0  # moves of an agent per day, on average
    move_spread: 1.0  # coefficient of variation of agents' rates of moving
  structured_realisations: 120  # outbreaks for each point in the structured city
  well_mixed_realisations: 800  # the same in the city that is one place
  # new cases on which each point of that city is judged; dying outbreaks are added to reach them
  well_mixed_cases: 50000
  # other cities in which the claims are judged, as factors on `layout`
  compared_cities: [{places: 10, move_rate: 1.0}, {places: 10, move_rate: 0.1}, {places: 10, move_rate: 0.01}]
  compared_realisations: 60  # outbreaks for each point in those
  structured_chunk: 120  # realisations in one job; it changes no result
  well_mixed_chunk: 800  # the same for the city that is one place
  # The two limits of Eq. 3
  regimes:
    uptake: 0.5  # share with masks, and share with the app
    exponential_rho: 2.0  # ρ of the panel with θ ≫ 1
    exponential_generations: 60  # its D
    power_law_rho: 40.0  # ρ of the panel with θ ≪ 1
    power_law_generations: 5  # its D
  # Vaccination by age; `observed` replaces these by US data
  age_groups:
    names: [Children, Young adults, Adults, Elderly]  # of the groups
    populations: [200.0, 250.0, 400.0, 150.0]  # of each group, in any unit
    # contacts a day of a person in the row's group with the column's; the default is made up
    mixing: [[9.0, 2.5, 4.0, 0.6], [2.0, 7.0, 4.8, 0.6], [2.0, 3.0, 5.0, 0.9], [0.8, 1.0, 2.4, 2.0]]
  # budgets for vaccination by age; 1 is the whole population
  doses_per_person: [0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75,
    0.8, 0.85, 0.9, 0.95, 1.0]
  # The combinations of measures that bring ρ below 1
  control:
    r0: [1.5, 3.0, 6.0]  # ρ₀cT of each panel: ρ without vaccines, masks or the app
    points: 51  # shares of mask wearers, and of app users

# The lecture slides: contact networks
contact_network:
  # The branching process
  branching:
    contacts: 3  # k: the new people whom each case meets
    high_probability: 0.5  # p for each contact, with pk above 1
    low_probability: 0.3  # p for each contact, with pk below 1
    waves: 200  # a process that lasts this many waves counts as persisting
    compared_contacts: [2, 3, 20]  # the values of k in the plot of q* against R0
    # the simulated values of R0, each up to k
    r0: [0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0]
    realisations: 20000  # for each point
  # SIR's extensions on a random graph
  infectious_periods:
    nodes: 5000  # people
    mean_degree: 6.0  # contacts of a person
    probabilities: [0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3]  # p, for each edge and step
    steps: 4  # the fixed infectious period, and the mean of the geometric one
    stage_steps: 2  # the length of each stage of the staged period
    stage_factors: [0.2, 1.0, 0.3]  # each stage's share of p
    edge_factors: [0.1, 1.0]  # uneven edges get one of these shares
    major_share: 0.05  # an outbreak is major if it infects over this share of nodes
    realisations: 500  # for each point
  # Percolation and time expansion beside the engine
  same_coins:
    nodes: 200  # people
    mean_degree: 4.0  # contacts of a person
    probability: 0.4  # p, for each edge and step
    sis_steps: 20  # the steps that the time-expanded network covers
    realisations: 300  # for each of the two comparisons
  # How long SIS lasts
  sis_lifetime:
    nodes: [20, 100, 1000]  # the sizes of the random regular graphs
    degree: 4  # contacts of each person
    # p, for each edge and step
    probabilities: [0.1, 0.15, 0.2, 0.225, 0.25, 0.26, 0.27, 0.28, 0.29, 0.3, 0.32, 0.35, 0.4]
    max_steps: 1000  # a run that lasts this long is stopped and marked
    realisations: 60  # for each point
  # The network on which R0 above 1 is not enough
  channel:
    probability: 0.6666666666666666  # p, for each edge
    layers: 1000  # layers of two nodes after the first
    realisations: 20000  # outbreaks
  # SIRS on small worlds
  synchronisation:
    nodes: 10000  # people
    degree: 6  # neighbours on the ring: an even number
    infectious_steps: 4  # t_I
    immune_steps: 9  # t_R
    first_share: 0.1  # the share that is infected at first
    edge_probability: 0.2  # p for each edge and step, under the slides' rule
    rewiring: [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9]  # c: the share of long-range links
    shown_rewiring: [0.01, 0.2, 0.9]  # those that get a time series
    settling_steps: 600  # steps before the measurement begins
    measured_steps: 400  # steps over which the order parameter is averaged
    realisations: 6  # for each point, each on a network of its own
    # the least at the largest c under Kuperman and Abramson's rule, where a run may die out
    judged_realisations: 30
  # Serial against concurrent partnerships
  concurrency:
    people: 100000  # an even number
    partners: 6  # of each person, in all
    at_once: [1, 2, 3, 6]  # partners at one time; 1 is serial
    partnership_steps: 20  # the length of each partnership
    probabilities: [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08]  # p, for each partnership and step
    realisations: 1000  # for each point
  # The Wright-Fisher model
  genealogy:
    population: 27  # N: individuals in each generation
    sample: 6  # k: the individuals whose ancestry is followed
    realisations: 10000  # in each direction of time
  # SocioPatterns' networks, if observed
  recorded_contacts:
    probabilities: [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1]  # p, for each contact of 20 s
    realisations: 400  # for each point
  # Outbreaks on your own network, if you name its file
  own_network:
    edges: null  # a table of source, target and perhaps probability, start, end
    contacts: null  # or a table of timed contacts: t i j
    step_length: 20.0  # for contacts: the length of a step, in the unit of t
    directed: false  # true: infection passes only from the first node of a row to the second
    encoding: null  # of the file, such as cp1251, if it is not UTF-8 and does not say so
    decimal: null  # its decimal mark, if its numbers do not show that
    # The disease, and how it starts
    outbreak:
      # the infectious period: each stage's probability for an edge and step, and its (mean, if geometric)
      # steps
      stages: [{probability: 0.1, steps: 4.0, geometric: false}]
      immune_steps: null  # null: SIR; 0: SIS; more: SIRS
      immediate_reinfection: false  # true: a node can be infected just as it turns susceptible
      rule: each_edge  # or share_of_neighbours
      first_cases: null  # the nodes that are infectious at step 0
      random_first_cases: null  # or so many random nodes; one if both are null
      max_steps: null  # null: SIR to its end, others to 1,000 steps after all windows
    realisations: 1000  # outbreaks
    chunk_size: 1000  # realisations in one job; it does not change the results
