import numpy as np
import pytest

from epireach.estimates import Estimate, normal_estimate
from epireach.studies.claims import Claim, all_of, claims_table, matches, whichever, within

HOLDS, FAILS, UNSURE = within(1, 0, 2), within(3, 0, 2), within(Estimate(1.9, 1.7, 2.1), 0, 2)


@pytest.mark.parametrize(
    ("measured", "verdict"),
    [
        (Estimate(1, 0.5, 1.5), "reproduced"),
        (Estimate(1.9, 1.7, 2.1), "inconclusive"),
        (Estimate(2.1, 1.9, 2.3), "inconclusive"),
        (Estimate(1, -1, 3), "inconclusive"),
        (Estimate(2.3, 2.1, 2.5), "differs"),
        (Estimate(1, np.nan, np.nan), "inconclusive"),
        (1.99, "reproduced"),
        (0.0, "differs"),
    ],
)
def test_the_whole_interval_decides(measured, verdict):
    assert within(measured, 0, 2).verdict == verdict


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [(101, 1, "reproduced"), (101, 0.2, "differs"), (100, 10, "inconclusive"), (200, 10, "differs")],
)
def test_a_sample_too_small_to_show_a_gap_confirms_nothing(value, error, verdict):
    assert matches(normal_estimate(value, error), 100).verdict == verdict


def test_one_failed_part_settles_a_claim_and_one_failed_choice_does_not():
    assert all_of(HOLDS, UNSURE, FAILS).verdict == "differs"
    assert all_of(HOLDS, UNSURE).verdict == "inconclusive"
    assert all_of(HOLDS, True).verdict == "reproduced"
    assert whichever({"here": HOLDS, "there": HOLDS}).verdict == "reproduced"
    assert whichever({"here": FAILS, "there": False}).verdict == "differs"
    assert whichever({"here": HOLDS, "there": UNSURE}).verdict == "inconclusive"
    turned = whichever({"here": HOLDS, "there": FAILS}, "its city")
    assert turned.verdict == "inconclusive"
    assert turned.cause == "The source does not give its city. The claim holds here; it fails there."


def test_the_source_is_not_blamed_for_our_sampling_error():
    assert whichever({"here": HOLDS, "there": UNSURE}, "its city").cause.startswith("Sampling error")


def test_the_table_gives_the_cause_before_the_note():
    words = {"id": "a.b", "statement": "", "published": "", "criterion": "", "note": "More."}
    cases = [(1.9, UNSURE), (1, True), (3, False), (None, True), (np.nan, False)]
    table = claims_table(Claim(**words, measured=measured, holds=holds) for measured, holds in cases)
    assert table.verdict.tolist() == ["inconclusive", "reproduced", "differs", "not_run", "inconclusive"]
    assert table.note[0] == "Sampling error could turn it: 1.7 to 2.1 spans the limit 2. More."
    assert table.note[1] == "More."
