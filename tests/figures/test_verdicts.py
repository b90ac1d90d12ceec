import pandas as pd
import pytest

from epireach import read_result
from epireach.files.parquet import Provenance, write_parts
from epireach.workflow.config import load_config
from tests.figures.seeds import report, reseeded
from tests.figures.verdicts import against_pinned, pinned, verdicts_of


def results_with(folder, verdicts):
    folder.mkdir()
    write_parts(folder / "claims.parquet", [verdicts.reset_index()], Provenance())
    return folder


def test_a_turned_or_lost_verdict_is_caught(tmp_path):
    assert against_pinned(results_with(tmp_path / "same", pinned())).empty
    changed = pinned().drop("resurgence.threshold")
    changed["containment.product_rule"] = "differs"
    found = against_pinned(results_with(tmp_path / "changed", changed))
    assert found.fresh.to_dict() == {"containment.product_rule": "differs", "resurgence.threshold": "absent"}


def test_small_ensembles_leave_a_verdict_open_and_never_reverse_it(quick_build):
    quick = verdicts_of(quick_build / "results")
    assert [*quick.index] == [*pinned().index]
    assert [*quick.index[(quick == "differs") & (pinned() == "reproduced")]] == []


def test_the_page_counts_and_explains_what_is_inconclusive(quick_build):
    claims = read_result(quick_build / "results" / "claims.parquet").query("verdict == 'inconclusive'")
    page = (quick_build / "results" / "report.html").read_text(encoding="utf-8")
    section = page.partition("inconclusive, and why")[2].partition("</section>")[0]
    assert f"{len(claims)} inconclusive" in page
    assert len(claims) and all(claim in section for claim in claims.id)


def test_another_seed_draws_other_networks_too():
    config = load_config(reseeded(load_config().config.model_dump(), 4)).config
    seeds = config.seed, config.final_size.network.seed, config.arrival_time.line.seed, config.networks.synthetic.seed
    assert seeds == (4, 4, 4, 4)


def test_the_seeds_command_names_each_verdict_that_turns(tmp_path, capsys):
    first = pd.Series({"a.steady": "differs", "a.shaky": "reproduced"}, name="verdict").rename_axis("id")
    one, two = results_with(tmp_path / "1", first), results_with(tmp_path / "2", first.replace("reproduced", "differs"))
    report({1: one, 2: one})
    assert "No verdict turns on 2 seeds" in capsys.readouterr().out
    with pytest.raises(SystemExit, match=r"a\.shaky +reproduced +differs\n1 verdict"):
        report({1: one, 2: two})


def test_the_seeds_command_refuses_a_verdict_that_only_our_sampling_leaves_open(tmp_path):
    notes = {"a.open": "The source does not give its city.", "a.noisy": "Sampling error could turn it."}
    claims = pd.DataFrame({"verdict": "inconclusive", "note": notes}).rename_axis("id")
    with pytest.raises(SystemExit, match=r"inconclusive: a\.noisy\.$"):
        report({1: results_with(tmp_path / "1", claims)})
