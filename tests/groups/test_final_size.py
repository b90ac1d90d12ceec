"""Each group's attack ratio, against the final-size equation and against another package's answers."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epireach
from tests.support import ROOT, network_of

NAMES = ["child", "adult", "old"]
SHARES = np.array([0.25, 0.55, 0.2])
# Neither is reciprocal at those shares.
CONTACTS = {
    "home": np.array([[2, 3, 0.2], [1, 3, 0.5], [0.6, 1, 2]]),
    "school": np.array([[9, 1, 0], [0.2, 0.3, 0], [0, 0, 0]]),
}
SUSCEPTIBILITY, INFECTIOUSNESS, DAYS = np.array([0.6, 1, 1.5]), np.array([1.2, 1, 0.7]), np.array([2, 3, 5])
R0, PEOPLE = 2.2, 10**8
CASES = Path(os.environ.get("REAL_DATA", ROOT / "../shared/data/real"), "final-sizes")


def by_group(values):
    return dict(zip(NAMES, map(float, values), strict=True))


def next_generation(factors, local):
    """The infections that a group's whole cohort would cause for each person of another, in a place of these shares."""
    meetings = SHARES[:, None] * sum(factors.get(setting, 1) * contacts for setting, contacts in CONTACTS.items())
    reciprocal = (meetings + meetings.T) / 2 / SHARES[:, None]
    return SUSCEPTIBILITY[:, None] * reciprocal / SHARES * local * INFECTIOUSNESS * DAYS


def equation(factors=None, local=SHARES, susceptible=1.0):
    scale = R0 / np.linalg.eigvals(next_generation({}, SHARES)).real.max()
    pressure, attack = scale * next_generation(factors or {}, local), np.ones(3)
    for _ in range(2000):
        attack = susceptible * -np.expm1(-pressure @ attack)
    return attack


def infections(result, names=NAMES):
    table = result.totals.query("quantity == 'infections'")
    return table.pivot(index="realisation", columns="group", values="total")[[*names]].to_numpy(float)


def run(network=None, model=None, groups=None, **keys):
    given = {
        "shares": by_group(SHARES),
        "contacts": {setting: {"file": rows, "rows": "origins"} for setting, rows in CONTACTS.items()},
        "susceptibility": by_group(SUSCEPTIBILITY),
        "infectiousness": by_group(INFECTIOUSNESS),
    }
    model = {"preset": "SEIR", "r0": R0, "latent_days": 2, "infectious_days": by_group(DAYS)} | (model or {})
    keys = {"engine": "reaction_diffusion", "days": 900, "initial_cases": {"A": 100}} | keys
    return infections(
        epireach.simulate(network or network_of([PEOPLE]), groups=given | (groups or {}), model=model, **keys)
    )


@pytest.mark.parametrize("model", [{}, {"infectious_stages": 3, "superspreaders": {"share": 0.1, "cause": 0.8}}])
def test_real_numbers_solve_the_equation(model):
    assert run(model=model)[0] / (PEOPLE * SHARES) == pytest.approx(equation(), abs=2e-4)


def test_realisations_average_to_it():
    people = 200_000
    sizes = run(network_of([people]), engine="stochastic", realisations=400, initial_cases={"A": 40})
    for sample, expected in zip((sizes / (people * SHARES)).T, equation(), strict=True):
        # The first cases add at most about twice their share.
        assert abs(sample.mean() - expected) < 4 * sample.std() / 20 + 2 * 40 / people


def test_a_measure_scales_its_setting_and_its_groups_once():
    closed = run(measures=[{"transmission": 0.2, "settings": ["school"]}])[0]
    assert closed / (PEOPLE * SHARES) == pytest.approx(equation({"school": 0.2}), abs=2e-4)
    shielded, factors = run(measures=[{"transmission": 0.5, "groups": ["old"]}])[0], np.ones((3, 3))
    factors[2] = factors[:, 2] = 0.5
    assert shielded / (PEOPLE * SHARES) == pytest.approx(equation(dict.fromkeys(CONTACTS, factors)), abs=2e-4)


def test_immunity_by_group_leaves_r0_as_it_is():
    sizes = run(immune={"groups": {"child": 0.1, "old": 0.6}})[0]
    assert sizes / (PEOPLE * SHARES) == pytest.approx(equation(susceptible=np.array([0.9, 1, 0.4])), abs=2e-4)


def test_a_place_has_the_epidemic_of_its_own_ages():
    local = np.array([[0.5, 0.5, 0], [0, 0.6, 0.4]])  # together they have SHARES
    places = pd.DataFrame(local * PEOPLE, columns=NAMES).assign(id=["A", "B"], population=PEOPLE)
    sizes = run(epireach.load_network(places), groups={"shares": NAMES}, initial_cases={"A": 100, "B": 100})[0]
    assert sizes / PEOPLE == pytest.approx(sum(own * equation(local=own) for own in local), abs=2e-4)


@pytest.mark.skipif(not CASES.is_dir(), reason="needs the cases of the R package finalsize, in REAL_DATA")
@pytest.mark.parametrize(("case", "r0"), [("six-groups", 1.3), ("polymod-three-groups", 1.1717583)])
def test_the_cases_of_finalsize(case, r0):
    table = pd.read_csv(CASES / case / "shares.csv", index_col="group")
    groups = {name: CASES / case / f"{name}.csv" for name in ("shares", "contacts")}
    result = epireach.simulate(
        network_of([PEOPLE]),
        groups=groups | {"susceptibility": table.susceptibility.to_dict()},
        model={"preset": "SIR", "r0": r0, "infectious_days": 2},
        initial_cases={"A": 10},
        engine="reaction_diffusion",
        days=1000,
    )
    attack = infections(result, table.index)[0] / (PEOPLE * table.share.to_numpy())
    assert attack == pytest.approx(table.expected_final_size.to_numpy(), abs=1e-4)
