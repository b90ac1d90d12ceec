import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epireach.studies.containment.city import city_table, design, fit_windows
from epireach.studies.containment.claims import city_claims, formula_claims, half_uptake_claims, regime_claims
from epireach.studies.containment.formulas import (
    SHARES,
    control_table,
    factor,
    factor_table,
    product_table,
    regime_table,
)
from epireach.studies.containment.settings import AgeGroups, Containment, Control, Masks, Regimes, Uptake
from epireach.studies.containment.vaccination import read_age_groups, vaccination_table


def verdicts(claims):
    return [bool(claim.holds) for claim in claims]


def test_formula_claims_follow_the_masks():
    products = product_table(Masks())
    assert verdicts(formula_claims(factor_table(Masks(), 0.2), products)) == [True, True, True]
    assert verdicts(half_uptake_claims(products)) == [False, True, False]
    useless = Masks(inward=1, outward=1)
    assert verdicts(half_uptake_claims(product_table(useless))) == [True, False, True]
    wrong = products.assign(eigenvalue=1.001 * products.eigenvalue)
    assert verdicts(formula_claims(factor_table(useless, 0.2), wrong)) == [False, True, False]
    assert verdicts(formula_claims(factor_table(Masks(inward=0), 0.2), products)) == [True, False, True]


def test_limits_hold_only_in_their_regimes():
    assert verdicts(regime_claims(regime_table(Regimes(), Masks()))) == [True, True]
    assert not regime_claims(regime_table(Regimes(exponential_generations=2), Masks()))[0].holds
    assert not regime_claims(regime_table(Regimes(power_law_generations=2), Masks()))[1].holds


def test_control_gives_the_least_vaccination():
    table = control_table(Control(r0=[3], points=6), Masks())
    rho = np.array([3 * factor(*shares, Masks()) for shares in table[SHARES].to_numpy()])
    assert rho == pytest.approx(np.minimum(table.rho, 1))
    assert table.vaccinated.iloc[[0, -1]].tolist() == pytest.approx([2 / 3, 0])


@pytest.mark.parametrize(
    ("shift", "expected"),
    [(0.005, [True, True, True]), (-0.03, [True, False, False]), (0.2, [False, True, False])],
)
def test_city_claims_read_the_gap_and_its_side(shift, expected):
    rows = design(Uptake(shares=[0.2, 0.5]))
    rows["rho"] = [3 * (factor(*shares, Masks()) + shift * shares.any()) for shares in rows[SHARES].to_numpy()]
    windows = pd.DataFrame({"realisation": range(50)}).merge(rows, how="cross")
    new_cases = np.random.default_rng(1).poisson(1e5 * windows.rho)
    windows = windows.assign(new_cases=new_cases, infectious_days=5e5, capped=False)
    table = city_table(windows, 0.2, Masks())
    assert table.rho.to_numpy() == pytest.approx(rows.rho, rel=0.005)
    claims = city_claims(table, fit_windows(windows, 0.2).relative_to(0), table)
    assert verdicts(claims) == expected
    assert claims[1].measured.value == pytest.approx(shift, abs=0.001)


def test_age_files_are_read_without_a_header(tmp_path):
    (tmp_path / "matrix").write_text("4.0,1.0,0.5\n1.0,3.0,1.0\n0.2,0.4,1.0\n")
    (tmp_path / "ages").write_text("0.0,100.0\n1.0,100.0\n2.0,250.0\n")
    groups = read_age_groups(tmp_path / "matrix", tmp_path / "ages")
    assert (groups.names, groups.populations, groups.mixing[2]) == (
        ["0–4", "5–9", "10+"],
        [100, 100, 250],
        [0.2, 0.4, 1],
    )
    table = vaccination_table(groups, [0.1, 1])
    assert table.vaccinated.to_numpy().reshape(2, 3) @ groups.populations == pytest.approx([45, 450])


def test_the_illustrative_contacts_are_reciprocal():
    totals = np.array(AgeGroups().populations)[:, None] * AgeGroups().mixing
    assert totals == pytest.approx(totals.T)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"masks": {"inward": 1.5}}, "masks.inward"),
        ({"doses_per_person": [0.5, 1.2]}, "doses_per_person.1"),
        ({"age_groups": {"mixing": [[1, 2], [3]]}}, "must be square"),
        ({"age_groups": {"mixing": [[1, -2], [3, 4]]}}, "age_groups.mixing.0.1"),
        ({"age_groups": {"mixing": [[1, 2], [3, 4]]}}, "each of the 2 rows"),
        ({"age_groups": {"mixing": [[0]]}}, "one entry above 0"),
        ({"outbreak": {"agents": 1000}}, "not be above agents"),
        ({"outbreak": {"from_cases": 1500}}, "below max_cases"),
        ({"outbreak": {"days": 10}}, "one step before days"),
        ({"layout": {"places": 5}}, "below places"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Containment(**settings)
