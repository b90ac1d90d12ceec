import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epireach.errors import InputError
from epireach.locations import WORKFLOW
from epireach.studies.resurgence.aids import bundled_states, observed_states
from epireach.studies.resurgence.claims import (
    aids_claims,
    equation_claims,
    onset,
    peak_claims,
    peak_times,
    printed_final_size,
    rebound,
    regime_claim,
    route_claims,
    threshold_claim,
)
from epireach.studies.resurgence.communities import Community
from epireach.studies.resurgence.ensembles import route_table
from epireach.studies.resurgence.formulas import progression_table, route_summary
from epireach.studies.resurgence.settings import Progression, Resurgence, Route, Routes, Tree
from epireach.studies.resurgence.tree import first_fitting_tree, tree_table


def test_peaks_match_the_reference():
    curves = progression_table(Progression(generations=[10, 30], community_reproductions=[1], points=3001))
    assert peak_times(curves, 10) == pytest.approx([9.1, 19.8], abs=0.06)
    assert (len(peak_times(curves, 30)), peak_times(curves, 30)[0]) == (8, pytest.approx(29))
    assert [claim.finding.verdict for claim in peak_claims(curves)] == ["reproduced"] * 2
    assert [claim.measured for claim in peak_claims(curves[curves.generations == 30])] == [None, None]


@pytest.mark.parametrize(("start", "verdict"), [(1.0, "reproduced"), (1.1, "inconclusive"), (1.2, "differs")])
def test_threshold_claim_finds_the_onset(start, verdict):
    reproductions = np.linspace(0.5, 2, 16)
    table = pd.DataFrame({"community_reproduction": reproductions, "global_share_se": 0.01})
    table["global_share"] = np.clip(0.8 * (reproductions - start), 0, 0.5)
    claim = threshold_claim(table)
    assert claim.measured.low < claim.measured.value == pytest.approx(start)
    assert claim.finding.verdict == verdict
    assert onset(table.head(6)) is None


def test_route_claims_fail_when_the_routes_part():
    route = Route(realisations=10_000)
    simulated = route_table(Routes(panels=[route], duration=6, bins=3), seed=1)
    summary = pd.DataFrame([{"panel": 0} | route_summary(route, 6)])
    assert [claim.finding.verdict for claim in route_claims(summary, simulated)] == ["reproduced"] * 2
    summary[["fitted_growth_rate", "expected_cases"]] *= 1.2
    assert [claim.finding.verdict for claim in route_claims(summary, simulated)] == ["differs"] * 2


def test_a_capped_route_is_marked_and_not_averaged(caplog):
    table = route_table(Routes(panels=[Route(realisations=100)], max_cases=50), seed=1)
    assert not table.capped.iloc[0]
    assert table.capped.iloc[-1]
    assert table.incidence.isna().tolist() == table.capped.tolist()
    assert "stopped at max_cases" in caplog.text


@pytest.mark.parametrize(
    ("counts", "expected"),
    [([1, 9, 4, 6, 5], (4, 6)), ([1, 9, 6, 4], (4, 4)), ([9, 4, 6], (4, 4)), ([1, 2], (2, 2))],
)
def test_a_rebound_needs_a_peak_a_fall_and_a_rise(counts, expected):
    assert rebound(pd.Series(counts)) == expected


def test_eq_1_as_printed_gives_the_reference_size_and_not_that_of_eq_2():
    assert printed_final_size(Community(1.5, 1.2, 4, 0.05)) == pytest.approx(11.722156)
    errors = pd.DataFrame({"reproduction": [2, 50], "error": [0.3, 0.01]})
    recursion, series = equation_claims(errors)
    assert recursion.measured == pytest.approx(11.722156 / 12.700031)
    assert (recursion.finding.verdict, series.finding.verdict) == ("differs", "reproduced")
    assert equation_claims(errors[:1])[1].finding.verdict == "differs"


def test_each_curve_must_end_in_its_own_regime():
    curves = progression_table(Progression(generations=[10], community_reproductions=[0.9, 1.1]))
    assert regime_claim(curves).finding.verdict == "reproduced"
    assert regime_claim(curves.assign(community_reproduction=curves.community_reproduction / 2)).measured == 0.5


def aids_verdicts(reproductions, last_year):
    names = ["California", "New York", *map(str, range(len(reproductions) - 2))]
    states = pd.DataFrame({"state": names, "community_reproduction": reproductions})
    counts = {"us_aids": [1, 9000, 5000, last_year], "uk_hiv": [1, 8000, 6000, 7000]}
    diagnoses = pd.DataFrame(counts).melt(var_name="series", value_name="diagnoses")
    return [claim.finding.verdict for claim in aids_claims(states, diagnoses, observed=False)]


def test_aids_claims_allow_for_the_missing_uk_series_missing_areas_and_our_share_of_movers():
    assert aids_verdicts([4000] * 34, 7000) == ["reproduced", "reproduced", "inconclusive"]
    assert aids_verdicts([1500] * 20, 6364) == ["inconclusive"] * 3
    assert aids_verdicts([0.1] * 34, 7000)[:2] == ["differs"] * 2


@pytest.mark.parametrize("seed", range(5))
def test_the_drawn_tree_keeps_each_case_in_its_circle(seed):
    table = tree_table(first_fitting_tree(Tree(), seed))
    radius = np.hypot(table.x - table.community_x, table.y - table.community_y)
    assert (len(table), table.community.nunique()) == (Tree().cases, Tree().communities)
    assert np.allclose(radius[table.bridge], 1)
    assert radius[~table.bridge].max() < 0.95
    assert not table.duplicated(["x", "y"]).any()


def test_a_tree_that_never_happens_is_an_error():
    with pytest.raises(InputError, match=r"resurgence\.tree"):
        first_fitting_tree(Tree(index_reproduction=0.01, reproduction=0), 1)


def test_bundled_states():
    states = bundled_states(WORKFLOW / "data/tables/us_living_with_aids_2004.csv", 0.08).set_index("state")
    assert len(states) == 34
    assert states.community_reproduction["California"] == pytest.approx(0.08 * 56_988)


def test_observed_states_take_the_right_year_direction_and_indicator(tmp_path):
    files = {
        "moves": '"","state_to","state_from","flow","year","st_to","st_from"\n'
        '"1","East","West",30,2005,"EA","WE"\n"2","Isle","West",10,2005,"IS","WE"\n'
        '"3","West","East",5,2005,"WE","EA"\n"4","West","East",99,2006,"WE","EA"\n'
        '"5","West","Isle",7,2005,"WE","IS"\n',
        "people": "state/region,ages,year,population\nEA,under18,2005,1\nEA,total,2005,500\n"
        "WE,total,2005,1000\nWE,total,2006,9\n",
        "atlas": '\ufeff"Printed: today"\nA note, with "quotes".\n\nIndicator,Year,Geography,Cases\n'
        '"AIDS prevalence","2008","West^","1,500"\n"AIDS prevalence","2008","East","200"\n'
        '"AIDS prevalence","2020 (a note)","East","Data suppressed"\n"HIV prevalence","2008","East","900"\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    states = observed_states(*(tmp_path / name for name in files))
    assert states.state.tolist() == ["East", "West"]
    assert states.community_reproduction.tolist() == pytest.approx([2, 60])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"threshold": {"bridge_shares": [0.1, 1.5]}}, "threshold.bridge_shares.1"),
        ({"tree": {"communities": 60}}, "below cases"),
        ({"tree": {"bridge_share": 0}}, "second community"),
        ({"routes": {"panels": [{"histogram": [0, 0]}]}}, "one weight above 0"),
        ({"routes": {"panels": [{"histogram": [1], "shape": 2}]}}, "only one of them"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Resurgence(**settings)
