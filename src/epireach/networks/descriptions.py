"""How captions and reports name each built-in network."""

DESCRIPTIONS = {
    "world-air": "world-air (AeroSCOPE's airline seats for 2019, about 30% of them its authors' estimates, "
    "with GeoNames' populations)",
    "openflights": "openflights (OpenFlights' routes, all with the same assumed number of passengers, with "
    "GeoNames' populations)",
    "synthetic": "a synthetic world (made-up cities and flows, not real data)",
}
