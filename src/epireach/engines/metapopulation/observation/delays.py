"""Outcomes, such as hospital beds: each infection leads to one by chance, after a delay and perhaps for a stay.

They are followed by whole days. An infection's time within its day is taken to be uniform, and so is an admission's.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inner
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, uniform

DELAY, FIRST_DELAY, STAY = range(3)  # the first cases' delay begins at the very end of day 0
_TAIL = 1e-9
_ONE_BY_ONE = 40  # people


class Duration(NamedTuple):
    """Gamma-distributed, in days."""

    mean: float
    deviation: float

    def _gamma(self) -> tuple[float, float] | None:
        is_fixed = self.deviation <= 1e-6 * self.mean or not self.mean
        return None if is_fixed else ((self.mean / self.deviation) ** 2, self.deviation**2 / self.mean)

    def longest(self) -> float:
        from scipy.special import gammainccinv  # slow to import, and most runs have no outcome

        gamma = self._gamma()
        return float(gammainccinv(gamma[0], _TAIL) * gamma[1]) if gamma else self.mean

    def over_by(self, days: int, within_a_day: bool) -> NDArray[np.float64]:
        """The probability that it is over at the end of each day, from a start within day 0 or at its end."""
        from scipy.special import gammainc

        time = np.arange(days + 1.0)
        if gamma := self._gamma():
            shape, scale = gamma
            over = gammainc(shape, time / scale)
            area = time * over - self.mean * gammainc(shape + 1, time / scale)
        else:
            over, area = 1.0 * (time >= self.mean), np.maximum(time - self.mean, 0)
        return np.maximum.accumulate(np.clip(np.diff(area) if within_a_day else over[:-1], 0, 1))


class Consequence(NamedTuple):
    """An outcome in one group."""

    share: float
    delay: Duration
    stay: Duration | None  # None: for good


def delay_tables(outcomes: Sequence[Sequence[Consequence]], groups: int, days: int) -> NDArray[np.float64]:
    """[outcome, group, DELAY or another, day]: the probability that it is over. What outlasts `days` is left out."""
    durations = {duration for own in outcomes for _, *both in own for duration in both if duration}
    longest = {duration: math.ceil(min(duration.longest(), days)) + 1 for duration in durations}
    length = max(longest.values(), default=0)
    found: dict[tuple[Duration | None, bool], NDArray[np.float64]] = {(None, True): np.zeros(length)}
    for duration, last in longest.items():
        for within_a_day in (True, False):
            found[duration, within_a_day] = table = duration.over_by(length, within_a_day)
            table[last - 1 if last <= days else length :] = 1.0
    rows = [[found[delay, True], found[delay, False], found[stay, True]] for own in outcomes for _, delay, stay in own]
    return np.array(rows, float).reshape(len(outcomes), groups, 3, length)


@inner
def spread_shares(people: float, over_by: NDArray[np.float64], due: NDArray[np.float64], today: int) -> None:
    """`due` is a ring of days, in which `today` is this day's position."""
    before = 0.0
    for wait in range(due.size):
        due[today + wait - due.size] += people * (over_by[wait] - before)
        before = over_by[wait]


@inner
def spread_people(
    people: int, over_by: NDArray[np.float64], due: NDArray[np.float64], today: int, stream: Stream
) -> None:
    """The same as a multinomial draw: day by day while they are many, and then one by one."""
    before, wait = 0.0, 0
    while people > _ONE_BY_ONE and wait < due.size:
        ending = binomial(stream, people, (over_by[wait] - before) / (1 - before))
        due[today + wait - due.size] += ending
        people, before, wait = people - ending, over_by[wait], wait + 1
    if wait < due.size:
        for _ in range(people):
            level, first, size = before + (1 - before) * uniform(stream), wait, due.size - wait
            while size > 1:
                half = size >> 1
                first += half * (over_by[np.uint64(first + half - 1)] <= level)
                size -= half
            due[today + first - due.size] += level < over_by[first]
