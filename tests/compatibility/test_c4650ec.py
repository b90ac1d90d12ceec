"""The examples in the docs of release c4650ec, as they were. Do not edit them."""

import shutil
import sys
from importlib import import_module
from pathlib import Path

import pytest

from epireach.workflow.config import load_config
from tests.support import ROOT, run

EXAMPLES = Path(__file__).parent / "c4650ec"
THEORY = {
    "arguments": "require_positive",
    "coalescent": "mean_ancestor_times",
    "communities": "series_incidence",
    "contact_epidemics": "channel_chain",
    "containment": "mask_graph",
    "distances": "chi",
    "generation_times": "GammaTime",
    "multitype": "multitype_incidence",
    "outbreak": "major_outbreak_probability",
    "renewal": "solve_renewal",
    "two_cities": "gumbel_mean",
    "type_graphs": "graph_product",
    "vaccination": "optimal_vaccination",
    "waves": "next_survival",
}


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.py.txt")), ids=lambda file: file.name)
def test_a_program_runs(example):
    assert run(sys.executable, example)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.yaml")), ids=lambda file: file.name)
def test_a_config_loads(example, tmp_path):
    for name in ("places.csv", "flows.csv", "ward.csv"):
        shutil.copy(ROOT / "config/examples/islands/flows.csv", tmp_path / name)
    assert load_config(Path(shutil.copy(example, tmp_path))).config != load_config().config


@pytest.mark.parametrize(("module", "name"), THEORY.items())
def test_the_theory_keeps_its_names(module, name):
    assert callable(getattr(import_module(f"epireach.theory.{module}"), name))


def test_an_old_name_is_the_new_module():
    import epireach.engines.bridges

    from epireach.engines import city
    from epireach.studies.containment import city_engine
    from epireach.studies.resurgence.bridges import causal_tree

    assert epireach.engines.bridges.causal_tree is causal_tree
    assert city is city_engine


def test_the_theory_takes_a_model_from_its_old_module():
    from epireach.model import preset

    from epireach.theory.outbreak import major_outbreak_probability

    assert major_outbreak_probability(preset("SIR", 1, recovery_rate=0.25), 1) == pytest.approx(0.8405, abs=1e-4)
