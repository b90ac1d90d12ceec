from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy import stats

from epireach.errors import InputError
from epireach.source_digest import source_files
from epireach.studies.containment import city_engine as engine
from epireach.studies.containment.city_engine import Measures, random_city, simulate_city, well_mixed_city
from epireach.studies.containment.growth import Windows, fit_reproduction, growth_windows
from epireach.theory.containment import reproductive_number
from tests.reference.city import outbreak

DISEASE = {"transmission_rate": 0.6, "recovery_rate": 0.2}
SMALL = DISEASE | {"days": 10, "step_days": 1.0, "index_cases": 4}
TOWN = random_city(200, 25, mean_links=3, move_rate=0.4)
MEASURES = [
    Measures(),
    Measures(vaccinated=0.5),
    Measures(masks=0.5, mask_inward=0.2, mask_outward=0.9),
    Measures(app=0.7),
    Measures(0.5, 0.5, 0.5),
]


@pytest.fixture(scope="module")
def well_mixed():
    return simulate_city(well_mixed_city(100_000), MEASURES, 1000, days=30, **DISEASE)


def test_a_well_mixed_city_gives_eq_20_within_5_percent(well_mixed):
    fit = fit_reproduction(growth_windows(well_mixed), 0.2)
    expected = np.array([reproductive_number(3, **measures._asdict()) for measures in MEASURES])
    assert fit.value == pytest.approx(expected, rel=0.05)
    assert fit.relative_to(0).value == pytest.approx(expected / 3, rel=0.05)


def test_the_fit_is_the_slope_of_the_logarithm_of_prevalence():
    outbreaks = simulate_city(well_mixed_city(100_000), MEASURES, 300, days=10, max_cases=10_000, **DISEASE)
    assert not outbreaks.capped.any()
    prevalence = np.diff(outbreaks.infectious_days.mean(axis=0))[:, 10:]
    slopes = np.polyfit(outbreaks.days[11:], np.log(prevalence.T), 1)[0]
    fit = fit_reproduction(growth_windows(outbreaks, from_day=5, from_cases=10_000), 0.2)
    assert fit.value == pytest.approx(1 + slopes / 0.2, abs=0.04)


def test_standard_errors_match_the_scatter_between_ensembles(well_mixed):
    windows = growth_windows(well_mixed)
    fits = [fit_reproduction(Windows(*(part[k::50] for part in windows)), 0.2) for k in range(50)]
    for group in (fits, [fit.relative_to(0) for fit in fits]):
        scatter = np.std([fit.value for fit in group], axis=0, ddof=1)
        assert np.mean([fit.standard_error for fit in group], axis=0) == pytest.approx(scatter, rel=0.35)
    assert all(low < value < high for value, low, high in fits[0].estimates)


def test_supercritical_outbreaks_stop_at_the_cap_and_are_marked(well_mixed):
    assert well_mixed.capped[:, 0].all()
    assert not well_mixed.capped[:, -1].any()
    assert set(well_mixed.cases[..., -1][well_mixed.capped]) == {1500}
    assert np.all(well_mixed.infectious_days[:, 0, -1] == well_mixed.infectious_days[:, 0, -2])


def test_the_simulator_imports_no_formula_that_it_tests():
    assert not {file.stem for file in source_files(Path(engine.__file__))} & {"containment", "type_graphs"}


@pytest.mark.parametrize(
    ("city", "measures"),
    [(TOWN, Measures()), (TOWN, Measures(0.1, 0.4, 0.3, 0.1, 0.9)), (well_mixed_city(40), Measures(app=0.5))],
)
def test_outbreaks_are_distributed_as_in_the_plain_simulator(city, measures):
    rng = np.random.default_rng(1)
    plain = np.array([outbreak(rng, city, measures, **SMALL) for _ in range(500)])
    fast = simulate_city(city, [measures], 5000, max_cases=len(city.move_rates), **SMALL)
    for ours, theirs in zip((fast.cases[:, 0, -1], fast.infectious_days[:, 0, -1]), plain.T, strict=True):
        assert stats.ks_2samp(ours, theirs).pvalue > 0.001
        assert stats.ttest_ind(ours, theirs).pvalue > 0.001


def test_masks_act_in_the_stated_direction():
    # Eq. 17 cannot tell a₀ from a₁, but the chance that an index case infects anyone can.
    measures = [
        Measures(masks=0.9, mask_inward=1, mask_outward=0),
        Measures(masks=0.9, mask_inward=0, mask_outward=1),
    ]
    outbreaks = simulate_city(well_mixed_city(10_000), measures, 2000, days=200, index_cases=1, **DISEASE)
    infected_anyone = (outbreaks.cases[..., -1] > 1).mean(axis=0)
    assert infected_anyone == pytest.approx([0.1 * 3 / 4, 0.3 / 1.3], abs=0.03)


def test_full_uptake_stops_all_transmission():
    full = [Measures(vaccinated=1), Measures(masks=1), Measures(app=1)]
    assert set(simulate_city(TOWN, full, 20, max_cases=200, **SMALL).cases.ravel()) == {4}


def test_agents_who_never_move_infect_only_their_own_place():
    city = random_city(1000, 100, mean_links=2, move_rate=0)
    settings = {
        "transmission_rate": 50,
        "recovery_rate": 0.01,
        "days": 5,
        "index_cases": 1,
        "max_cases": 1000,
    }
    cases = simulate_city(city, [Measures()], 500, **settings).cases[:, 0, -1]
    assert cases.mean() == pytest.approx(1 + 999 / 100, abs=4 * stats.sem(cases))


def test_results_depend_on_neither_chunks_nor_other_measures():
    whole = simulate_city(TOWN, MEASURES, 10, max_cases=200, **SMALL)
    part = simulate_city(TOWN, MEASURES[3:1:-1], range(6, 10), max_cases=200, **SMALL)
    np.testing.assert_array_equal(part.infectious_days, whole.infectious_days[6:, 3:1:-1])
    other = simulate_city(TOWN, MEASURES, 10, max_cases=200, seed=2, **SMALL)
    assert not np.array_equal(other.cases, whole.cases)


@pytest.mark.parametrize(("places", "mean_links"), [(3, 2), (8, 7), (9, 8), (500, 6)])
def test_places_form_a_simple_connected_network(places, mean_links):
    city = random_city(50_000, places, mean_links=mean_links, move_rate=2, move_spread=0.5)
    arcs = list(zip(np.repeat(np.arange(places), np.diff(city.first_link)), city.neighbours, strict=True))
    graph = nx.Graph(arcs)
    assert len(set(arcs)) == len(arcs) == 2 * graph.number_of_edges() == places * mean_links
    assert nx.is_connected(graph)
    assert (city.move_rates.mean(), city.move_rates.std()) == pytest.approx((2, 1), rel=0.02)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measures": [Measures(), Measures(app=1.1)]}, r"measures\[1\].app must be between 0 and 1"),
        ({"measures": Measures()}, "must be a list"),
        ({"max_cases": 201}, "the city has 200 agents"),
        ({"max_cases": 4}, "max_cases must be a whole number, 5 or more"),
        ({"index_weights": [[1] * 8]}, "a row for each set of measures"),
        ({"measures": [Measures()], "index_weights": [[1] + [0] * 7]}, "fewer than 4 of the 200 agents"),
        ({"recovery_rate": 0}, "recovery_rate"),
        ({"realisations": 0}, "realisations"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        simulate_city(TOWN, **(SMALL | {"measures": MEASURES, "realisations": 1, "max_cases": 100} | changes))


def test_a_window_that_never_opens_is_an_error(well_mixed):
    with pytest.raises(InputError, match="before the window of the fit opened"):
        fit_reproduction(growth_windows(well_mixed, from_day=25, from_cases=1500), 0.2)
