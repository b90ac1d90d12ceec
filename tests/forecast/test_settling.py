"""A chance may stand still for a long time while the outbreak is on its way."""

import numpy as np
import pytest

from epireach.arrival_forecast.backward.equation import BackwardEquation
from epireach.arrival_forecast.setting import continuous_setting
from epireach.config.disease import Disease
from epireach.engines.metapopulation.inputs import Period
from tests.reference.forecast_checks import SEIR
from tests.support import network_of

MODEL, PLACES, TAKE_OFF = Disease(**SEIR).as_model(), 12, 1 - 1 / SEIR["r0"]
LINE = [(place, place + 1, 1000) for place in range(1, PLACES - 1)]


def last_probability(links, periods=None):
    """Of the line's end, solved alone, from one case at its start."""
    setting = continuous_setting(MODEL, network_of([10**7] * PLACES, links), 1000, periods)
    cases = (np.arange(PLACES) == 0).astype(np.int64)
    return -np.expm1(-BackwardEquation(setting).hazards([np.array([PLACES - 1])], cases, setting.steps, 7)[1][-1, 0])


def test_a_far_hub_is_reached_after_a_change_of_measures():
    links = [(0, 1, 1000), *LINE, (PLACES - 1, PLACES - 2, 10**5)]
    assert last_probability(links, [Period(0, 5), Period(5, 1000, 0.5)]) == pytest.approx(TAKE_OFF, abs=0.002)


def test_a_long_way_counts_after_a_short_one_has_dried_up():
    assert last_probability([(0, 1, 9 * 10**6), (0, PLACES - 1, 1000), *LINE]) == pytest.approx(TAKE_OFF, abs=0.002)
