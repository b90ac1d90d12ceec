import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from epireach.networks.contacts import contact_graph, without_timing
from epireach.studies.claims import claims_table
from epireach.studies.contact_network.branching import channel_table, waves_table
from epireach.studies.contact_network.claims import (
    ancestor_claim,
    branching_claims,
    channel_bound_claim,
    channel_claim,
    concurrency_claim,
    partnership_claim,
    same_coins_claims,
    sis_claim,
    surveillance_claims,
    synchronisation_claim,
    timing_claim,
)
from epireach.studies.contact_network.pictures import example_pictures
from epireach.studies.contact_network.settings import Branching, ContactNetwork, Synchronisation
from epireach.studies.contact_network.static import same_coins, sis_lifetimes
from epireach.studies.contact_network.surveillance import weekly_outbreaks
from epireach.studies.contact_network.synchronisation import synchronisation
from epireach.studies.contact_network.timing import shuffled_times, timing_ignored
from epireach.studies.contact_network.wave_theory import survival_by_wave


def verdicts(claims):
    return claims_table(claims).verdict.tolist()


def test_branching_claims_fail_for_another_process():
    settings = Branching(realisations=10_000).model_dump()

    def claims(high, low):
        tables = (
            waves_table(1, 3, p, 200, 10_000).assign(probability=said, survival_theory=survival_by_wave(3, said, 200))
            for p, said in ((high, 0.5), (low, 0.3))
        )
        return verdicts(branching_claims(pd.concat(tables), settings))

    assert claims(0.5, 0.3) == ["reproduced"] * 4
    assert claims(0.53, 0.35) == ["differs"] * 4


@pytest.mark.parametrize(("layers", "verdict"), [(1000, "reproduced"), (50, "inconclusive")])
def test_the_channel_claim_needs_every_outbreak_to_end(layers, verdict):
    settings = {"probability": 2 / 3, "layers": layers, "realisations": 4000}
    assert channel_claim(channel_table(1, **settings), settings).finding.verdict == verdict


@pytest.mark.parametrize(("said", "verdict"), [(2 / 3, "reproduced"), (0.5, "differs")])
def test_the_channel_ends_at_least_as_often_as_its_four_edges_fail(said, verdict):
    table = channel_table(1, probability=2 / 3, layers=500, realisations=1000)
    assert channel_bound_claim(table, {"probability": said}).finding.verdict == verdict


def test_a_path_back_in_time_fails_the_claim_on_partnerships():
    cases = [("serial/u", 2), ("concurrent/u", 2), ("concurrent/w", 0), ("serial/w", 0)]
    table = pd.DataFrame(cases, columns=["picture", "node"])
    assert verdicts([partnership_claim(table[:3]), partnership_claim(table)]) == ["reproduced", "differs"]


def test_only_the_judged_point_of_synchronisation_gets_more_networks():
    sizes = {"nodes": 100, "settling_steps": 5, "measured_steps": 20, "realisations": 2, "judged_realisations": 5}
    order, _ = synchronisation(1, **Synchronisation(rewiring=[0.01, 0.2, 0.9], **sizes).model_dump())
    assert order[["rule", "rewiring"]][order.realisations == 5].to_numpy().tolist() == [["share_of_neighbours", 0.9]]
    assert set(order.realisations) == {2, 5}


def test_one_differing_case_fails_a_static_view():
    table = same_coins(1, nodes=30, mean_degree=4, probability=0.4, sis_steps=5, realisations=5)
    assert verdicts(same_coins_claims(table)) == ["reproduced", "reproduced"]
    table.loc[0, "in_one_only"] = 1
    assert verdicts(same_coins_claims(table)) == ["differs", "reproduced"]


def test_sis_persists_only_above_its_transition():
    settings = {"nodes": [300], "degree": 4, "probabilities": [0.15, 0.22, 0.32, 0.4], "max_steps": 200}
    settings["realisations"] = 50
    table = sis_lifetimes(1, **settings)
    assert table.capped.tolist() == [0, 0, 1, 1]
    assert verdicts([sis_claim(table, settings)]) == ["reproduced"]
    assert verdicts([sis_claim(table.assign(capped=[0.2, 0.4, 0.6, 0.8]), settings)]) == ["differs"]
    assert verdicts([sis_claim(table[:2], settings)]) == ["not_run"]


@pytest.mark.parametrize(("high", "verdict"), [(0.34, "reproduced"), (0.021, "inconclusive"), (0.01, "differs")])
def test_comparisons_need_a_clear_difference(high, verdict):
    pair, error = [0.02, high], 0.002
    order = pd.DataFrame({"rewiring": [0.01, 0.9], "order": pair, "order_se": error})
    rules = pd.DataFrame({"rule": ["share_of_neighbours", "each_edge"]})
    assert synchronisation_claim(rules.merge(order, how="cross")).finding.verdict == verdict.replace(
        "inconclusive", "differs"
    )
    sizes = pd.DataFrame({"at_once": [1, 6], "infected": pair, "infected_se": error, "infected_theory": pair})
    assert concurrency_claim(sizes.assign(probability=0.1)).finding.verdict == verdict
    recorded = pd.DataFrame({"timing": ["recorded", "ignored"], "attack_ratio": pair, "attack_ratio_se": error})
    assert timing_claim(recorded.assign(network="a", probability=0.1)).finding.verdict == verdict


@pytest.mark.parametrize(
    ("measured", "error", "verdict"), [(45, 0.3, "reproduced"), (46, 0.3, "differs"), (45, 3, "inconclusive")]
)
def test_the_ancestor_claim_needs_a_close_and_precise_mean(measured, error, verdict):
    row = {"sample": 6, "backward": measured, "backward_se": error, "forward": 45, "exact": 44.678, "approximate": 45}
    assert verdicts([ancestor_claim(pd.DataFrame([row]), {"sample": 6, "population": 27})]) == [verdict]


def test_weekly_outbreaks_add_both_settings_and_keep_blanks(tmp_path):
    rows = ["Year,Week,ILI_School,ILI_NonSchool", "2019,8,5,", "2019,9,70,2", "2019,10,30,4"]
    (tmp_path / "weeks.csv").write_text("\n".join(rows))
    weeks = weekly_outbreaks(tmp_path / "weeks.csv")
    np.testing.assert_array_equal(weeks.outbreaks, [np.nan, 72, 34])
    assert verdicts(surveillance_claims(weeks)) == ["reproduced", "inconclusive"]
    assert verdicts([*surveillance_claims(None), timing_claim(None)]) == ["not_run"] * 3


def test_without_timing_a_pair_keeps_the_chance_of_all_its_contacts():
    graph = contact_graph(3, [0, 1, 1], [1, 0, 2], windows=[(0, 1), (7, 7), (3, 3)])
    assert without_timing(graph, 0.5).probabilities.tolist() == [0.875, 0.875, 0.5, 0.5]


def test_ignoring_timing_opens_the_paths_that_go_back_in_time():
    chain = contact_graph(4, [0, 1, 2], [1, 2, 3], windows=[(0, 0), (1, 1), (2, 2)])
    table = timing_ignored(1, "chain", chain, probabilities=[1], realisations=4000).set_index("timing")
    assert table.attack_ratio["ignored"] == 1
    assert table.attack_ratio["recorded"] == pytest.approx((4 + 4 + 3 + 2) / 16, abs=0.015)


def test_shuffling_keeps_each_pairs_and_each_steps_contacts():
    rng = np.random.default_rng(1)
    times = rng.integers(40, size=100)
    graph = contact_graph(5, *rng.integers(5, size=(2, 100)), windows=np.column_stack([times, times]))
    shuffled = shuffled_times(graph, rng)
    assert sorted(shuffled.sources * 5 + shuffled.targets) == sorted(graph.sources * 5 + graph.targets)
    assert sorted(shuffled.windows[:, 0]) == sorted(graph.windows[:, 0])
    assert not np.array_equal(shuffled.windows, graph.windows)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_pictures_show_what_their_captions_say(seed):
    cases = {picture.name: picture.infections for picture in example_pictures(seed)}
    assert sorted(cases["sir"].node) == cases["percolation"].node.tolist()
    assert (
        sorted(3 * cases["sis"].step + cases["sis"].node) == cases["time_expansion"].node.tolist() == [1, 3, 5, 6, 10]
    )
    u, w = 0, 2
    assert w in cases["serial/u"].node.values and u not in cases["serial/w"].node.values
    assert w in cases["concurrent/u"].node.values and u in cases["concurrent/w"].node.values


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"branching": {"high_probability": 0.3}}, "above 1/contacts"),
        ({"channel": {"probability": 1.2}}, "channel.probability"),
        ({"sis_lifetime": {"nodes": [21], "degree": 3}}, "product with degree even"),
        ({"synchronisation": {"degree": 5}}, "must be even"),
        ({"synchronisation": {"shown_rewiring": [0.33]}}, "not in rewiring"),
        ({"concurrency": {"at_once": [1, 4]}}, "does not divide"),
        ({"genealogy": {"sample": 28}}, "at most population"),
        ({"own_network": {"edges": "missing.csv"}}, "there is no file"),
        ({"own_network": {"edges": __file__, "contacts": __file__}}, "cannot go with edges"),
        ({"own_network": {"edges": __file__, "encoding": "cyrilic"}}, "there is no encoding"),
        ({"own_network": {"outbreak": {"immune_steps": 0}}}, "no network to run on"),
        ({"own_network": {"outbreak": {"stages": [{"probability": 0.1, "steps": 2.5}]}}}, "must be whole"),
    ],
)
def test_impossible_settings_are_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        ContactNetwork(**settings)
