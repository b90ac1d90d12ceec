import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epireach.studies.containment.city import design
from epireach.studies.containment.city_claims import city_claims, well_mixed_claim
from epireach.studies.containment.claims import formula_claims, half_uptake_claims, regime_claims
from epireach.studies.containment.formulas import (
    SHARES,
    control_table,
    factor,
    factor_table,
    product_table,
    regime_table,
    stable_type_weights,
)
from epireach.studies.containment.outbreaks import well_mixed_table, window_table
from epireach.studies.containment.settings import AgeGroups, Containment, Control, Masks, Outbreak, Regimes, Uptake
from epireach.studies.containment.vaccination import read_age_groups, vaccination_table


def verdicts(claims):
    return [bool(claim.holds) for claim in claims]


def test_formula_claims_follow_the_masks():
    products = product_table(Masks())
    assert verdicts(formula_claims(factor_table(Masks(), 0.2), products)) == [True, True, True]
    useless = Masks(inward=1, outward=1)
    wrong = products.assign(eigenvalue=1.001 * products.eigenvalue)
    assert verdicts(formula_claims(factor_table(useless, 0.2), wrong)) == [False, True, False]
    assert verdicts(formula_claims(factor_table(Masks(inward=0), 0.2), products)) == [True, False, True]


@pytest.mark.parametrize("mask", [Masks(), Masks(inward=0.9, outward=1)])
def test_the_claims_at_half_uptake_give_the_masks_for_which_they_hold(mask):
    *claims, together = half_uptake_claims(mask)
    findings = [claim.finding for claim in claims]
    # The first two examples alone are best balanced where 0.8 − Λ₂ = 0.809 Λ₂ − 0.5.
    assert (together.finding.verdict, together.measured) == ("differs", pytest.approx(0.8 - 1.3 / 1.809, abs=1e-3))
    assert all(together.id in claim.note for claim in claims)
    assert {finding.verdict for finding in findings} == {"inconclusive"}
    # At half uptake Λ₂ = (1 + √(1 + 4a₀a₁))/4, and the app leaves 0.809.
    for finding, least in zip(findings, [0.75, 0.45 / 0.809, (1 / 3 - 0.05) / 0.4045], strict=True):
        assert f"from {((4 * least - 1) ** 2 - 1) / 4:.2f} to" in finding.cause


def test_limits_hold_only_in_their_regimes():
    assert verdicts(regime_claims(regime_table(Regimes(), Masks()))) == [True, True]
    assert not regime_claims(regime_table(Regimes(exponential_generations=2), Masks()))[0].holds
    assert not regime_claims(regime_table(Regimes(power_law_generations=2), Masks()))[1].holds


def test_control_gives_the_least_vaccination():
    table = control_table(Control(r0=[3], points=6), Masks())
    rho = np.array([3 * factor(*shares, Masks()) for shares in table[SHARES].to_numpy()])
    assert rho == pytest.approx(np.minimum(table.rho, 1))
    assert table.vaccinated.iloc[[0, -1]].tolist() == pytest.approx([2 / 3, 0])


def windows_of(city, shift, shares=(0.2, 0.5)):
    rows = design(Uptake(shares=shares))
    rows["rho"] = [3 * (factor(*shares, Masks()) + shift * shares.any()) for shares in rows[SHARES].to_numpy()]
    windows = pd.DataFrame({"city": city, "realisation": range(50)}).merge(rows, how="cross")
    new_cases = np.random.default_rng(list(city.encode())).poisson(1e5 * windows.rho)
    return windows.assign(new_cases=new_cases, infectious_days=5e5, capped=False)


@pytest.mark.parametrize(
    ("own", "other", "control", "expected"),
    [
        (0.005, 0.02, 0, ["reproduced", "reproduced"]),
        (-0.03, -0.02, 0, ["reproduced", "differs"]),
        (-0.03, 0.2, 0, ["inconclusive", "inconclusive"]),
        (0.2, 0.3, 0, ["differs", "reproduced"]),
        (-0.02, -0.02, -0.04, ["reproduced", "reproduced"]),
    ],
)
def test_city_claims_read_the_gap_and_its_side_in_each_city(own, other, control, expected):
    windows = pd.concat([windows_of("structured", own), windows_of("well_mixed", control)])
    claims = city_claims(windows, windows_of("other", other), Outbreak(), Masks())
    assert [claim.finding.verdict for claim in claims] == expected
    assert claims[1].measured.value == pytest.approx(own, abs=0.001)


def test_a_compared_city_that_cannot_be_fitted_settles_nothing():
    windows = pd.concat([windows_of("structured", 0.01), windows_of("well_mixed", 0)])
    claims = city_claims(windows, windows_of("other", 0).assign(infectious_days=0.0), Outbreak(), Masks())
    assert [claim.finding.verdict for claim in claims[:2]] == ["inconclusive"] * 2


def test_from_the_stable_types_even_a_dying_outbreak_follows_eq_20():
    settings = Containment(uptake={"shares": [0.9]}).model_dump() | {"seed": 1, "cases": 50_000}
    fits = well_mixed_table(window_table("well_mixed", None, settings, range(200)), settings)
    assert fits.realisations[0] == 200 and fits.realisations.max() > 5000
    assert well_mixed_claim(fits, Masks()).finding.verdict == "reproduced"
    fits.loc[4, "rho"] *= 0.85
    assert well_mixed_claim(fits, Masks()).finding.verdict == "differs"


def test_the_stable_weights_have_their_closed_form():
    # A user of the app is infected only by a non-user, and a non-user by anyone: x_user Λ = u x_other.
    weights = stable_type_weights(0.5, 0, 0.9, Masks())
    assert np.flatnonzero(weights > 1e-12).tolist() == [6, 7]
    assert weights[6] / weights[7] == pytest.approx(0.1 / factor(0, 0, 0.9, Masks()))
    assert stable_type_weights(1, 1, 1, Masks()).tolist() == [1, 0, 0, 0, 0, 0, 0, 0]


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
