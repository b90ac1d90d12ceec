import numpy as np
import pytest

from epireach.diseases.compartments import preset
from epireach.engines.metapopulation.deterministic import endings, solve
from epireach.networks.generators import scale_free, with_mobility
from epireach.sampling.streams import generator
from epireach.theory.outbreak import final_size
from tests.engines.test_stochastic import MODELS, UNEVEN
from tests.reference.metapopulation import reaction_diffusion
from tests.support import network_of

PATCHES = with_mobility(scale_free(100, 3.5, 2, 10, generator(1, "tests")), 100, 1.0, per_link=True)
ONE_CASE = (np.arange(100) == 0).astype(float)


@pytest.mark.parametrize("name", MODELS)
def test_agrees_with_an_adaptive_solver(name):
    cases = np.array([1.0, 0, 0, 0])
    ours = solve(MODELS[name], UNEVEN, cases, 20).counts[0]
    assert ours == pytest.approx(reaction_diffusion(MODELS[name], UNEVEN, cases, 20), rel=2e-3, abs=0.01)
    assert ours.sum() == pytest.approx(UNEVEN.population.sum(), rel=1e-12)


def test_fast_travel_is_stable_and_stays_positive():
    network = network_of([100, 100], [(0, 1, 5000), (1, 0, 5000)])
    counts = solve(MODELS["SIR"], network, np.array([1.0, 0]), 30).counts[0]
    assert counts.min() >= 0
    assert counts[:, 0] == pytest.approx(counts[:, 1])


def shir_endings(rate, start="I"):
    model = preset("SHIR", rate, onset_rate=0.5, recovery_rate=0.5, first_cases_in=start)
    return [ending.attack_ratio for ending in endings(model, PATCHES, ONE_CASE, [1.0, 1e-14], 50_000)]


def test_the_jump_comes_from_the_termination_rule_and_a_first_case_in_i():
    stopped_early, run_out = shir_endings(0.4)
    assert stopped_early < 0.001
    assert run_out == pytest.approx(final_size(1.6), abs=0.002)
    assert shir_endings(0.49)[0] < 0.001
    assert shir_endings(0.51)[0] == pytest.approx(0.806, abs=0.005)
    assert shir_endings(0.4, "H")[0] == pytest.approx(run_out, abs=0.005)


def test_a_run_that_is_cut_off_is_marked():
    assert endings(MODELS["SIR"], PATCHES, ONE_CASE, [1e-14], 5)[0].stopped_by == "days"
