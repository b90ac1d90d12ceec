"""A step beside every engine's own: it follows the user's quantities, draws the outcomes, and fires the triggers.

Quantity 0 is the infections. The user's compartments follow, and then the outcomes. Places are pooled into zones, of
which the first holds those that nobody asks about. A last group and a last zone stand for all.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.delays import (
    DELAY,
    FIRST_DELAY,
    STAY,
    Consequence,
    delay_tables,
    spread_people,
    spread_shares,
)
from epireach.engines.metapopulation.flattening import flat
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream

NOW, NEW = range(2)
TOTAL, PEAK, PEAK_DAY = range(3)
NEXT_DAY, HOLDING, FIRED = range(3)
MAX_TRIGGERS = 62  # each is a bit
_OUTCOMES = 2**62  # their random numbers; no step has this index


class Switch(NamedTuple):
    """A trigger, in people."""

    quantity: int
    places: NDArray[np.bool_]
    above: float
    until_below: float
    from_day: float
    to_day: float


class Watch(NamedTuple):
    quantity: NDArray[np.int64]  # of each compartment. It is empty where nothing is watched
    is_infected: NDArray[np.bool_]
    is_entrance: NDArray[np.bool_]  # not a later stage
    singled: NDArray[np.int64]  # rows of place and zone, for the places outside zone 0
    cells: NDArray[np.int64]  # to be kept each day: flat positions in [quantity, group, zone]
    days: int  # the number that are followed, with day 0
    shares: NDArray[np.float64]  # [outcome, group]
    over_by: NDArray[np.float64]  # as `delay_tables` gives it
    whole_people: bool
    triggers: NDArray[np.float64]  # rows of quantity, above, until below, from day and to day
    trigger_zones: NDArray[np.bool_]
    table: NDArray[np.float64]  # scratch: [now or entries so far, quantity, group, zone]
    zones: NDArray[np.float64]  # scratch
    stream: Stream


class Seen(NamedTuple):
    """The first axis is the realisation."""

    daily: NDArray[np.float64]  # [day, NOW or NEW, cell]. From NEXT_DAY on it is not filled
    totals: NDArray[np.float64]  # [TOTAL or another, quantity, group]
    marks: NDArray[np.int64]  # NEXT_DAY; the triggers that are HOLDING, and those that have FIRED and are not served
    before: NDArray[np.float64]  # [quantity, group, zone]: the entries up to the last day
    due: NDArray[np.float64]  # [outcome, group, zone, entering or leaving, ring of days]
    held: NDArray[np.float64]  # [outcome, group, zone]


def build_watch(
    model: Model,
    places: int,
    days: int,
    cells: NDArray[np.int64],
    outcomes: Sequence[Sequence[Consequence]],
    switches: Sequence[Switch],
    regions: Sequence[NDArray[np.bool_]],
    whole_people: bool,
) -> Watch:
    """`cells` has rows of quantity, group and place, with −1 for all. No zone straddles one of the `regions`."""
    groups, parents = model.group_count, {name: 1 + i for i, name in enumerate(dict.fromkeys(model.layout.parents))}
    asked, label = cells[cells[:, 2] >= 0, 2], np.zeros(places + 1, np.int64)
    label[asked] = 1 + asked
    zone = np.unique(label, return_inverse=True)[1]  # the extra place keeps zone 0, even if no other is in it
    for region in regions:
        zone = np.unique(2 * zone + np.append(region & ~region.all(), False), return_inverse=True)[1]
    shape = 1 + len(parents) + len(outcomes), groups + 1, int(zone.max()) + 2
    zone[-1], trigger_zones = shape[2] - 1, np.zeros((len(switches), shape[2]), bool)
    for own, switch in zip(trigger_zones, switches, strict=True):
        own[-1 if switch.places.all() else zone[:-1][switch.places]] = True
    singled = np.flatnonzero(zone[:-1])
    return Watch(
        np.array([parents[name] for name in model.layout.parents], np.int64),
        model.is_infected,
        np.array(model.layout.entrance) > 0,
        np.column_stack([singled, zone[singled]]),
        np.ravel_multi_index((cells[:, 0], cells[:, 1] % shape[1], zone[cells[:, 2]]), shape),
        days,
        np.array([[own.share for own in outcome] for outcome in outcomes], float).reshape(-1, groups),
        delay_tables(outcomes, groups, days),
        whole_people,
        np.array([(switch.quantity, *switch[2:]) for switch in switches], float).reshape(-1, 5),
        trigger_zones,
        np.zeros((2, *shape)),
        np.zeros(shape[2]),
        np.zeros(1, np.uint64),
    )


def no_watch() -> Watch:
    whole, flags, real = np.empty(0, np.int64), np.empty(0, bool), np.empty((0, 0, 1, 1))
    return Watch(
        *(whole, flags, flags, whole.reshape(0, 2), whole, 0, np.empty((0, 0)), real, False, np.empty((0, 5))),
        *(flags.reshape(0, 0), real, np.empty(0), np.zeros(1, np.uint64)),
    )


def nothing_seen(watch: Watch, runs: int) -> Seen:
    (_, quantities, groups, zones), outcomes = watch.table.shape, len(watch.shares)
    totals = np.zeros((runs, 3, quantities, groups))
    return Seen(
        np.zeros((runs, watch.days, 2, len(watch.cells))),
        totals,
        np.zeros((runs, 3), np.int64),
        np.zeros((runs, quantities, groups, zones)),
        np.zeros((runs, outcomes, groups - 1, zones - 1, 2, watch.over_by.shape[-1])),
        np.zeros((runs, outcomes, groups - 1, zones - 1)),
    )


@inline
def _pool(people: NDArray[Any], singled: NDArray[np.int64], zones: NDArray[np.float64]) -> None:
    total = people[0]
    for place in range(1, people.size):
        total += people[np.uint64(place)]
    rest = total
    if len(singled):
        zones[:] = 0.0
    for number in range(len(singled)):
        zones[singled[number, 1]] += people[singled[number, 0]]
        rest -= people[singled[number, 0]]
    zones[0], zones[-1] = max(rest, 0), total


@inline
def _add(table: NDArray[np.float64], kind: int, quantity: int, group: int, zones: NDArray[Any], first: int) -> None:
    own, everybody = table[kind, quantity, group], table[kind, quantity, -1]
    for zone in range(first, zones.size):
        own[zone] += zones[zone]
        everybody[zone] += zones[zone]


@inner
def _tabulate(watch: Watch, counts: NDArray[Any], entered: NDArray[Any], by_zone: bool) -> None:
    table, zones, groups = watch.table, watch.zones, watch.table.shape[2] - 1
    singled, first = watch.singled[: len(watch.singled) * by_zone], 0 if by_zone else zones.size - 1
    table[:, :, :, first:] = 0.0
    for row in range(len(counts) + len(entered)):
        is_count, compartment = row < len(counts), row if row < len(counts) else row - len(counts) - groups
        if is_count or compartment < 0 or watch.is_entrance[compartment]:
            _pool(counts[row] if is_count else entered[row - len(counts)], singled, zones)
            quantity = watch.quantity[compartment] if compartment >= 0 else 0
            _add(table, NOW if is_count else NEW, quantity, row % groups, zones, first)
            if is_count and watch.is_infected[row]:
                _add(table, NOW, 0, row % groups, zones, first)


@inner
def _follow_outcomes(watch: Watch, seen: Seen, run: int, day: int, key: np.uint64) -> None:
    """Fill the table's last quantities."""
    table, stream, (outcomes, groups) = watch.table, watch.stream, watch.shares.shape
    first, today, zones = table.shape[1] - outcomes, day % watch.over_by.shape[-1], table.shape[3] - 1
    table[:, first:] = 0.0
    for outcome in range(outcomes):
        for group in range(groups):
            over_by, share = watch.over_by[outcome, group], watch.shares[outcome, group]
            delay, stay, held = over_by[DELAY if day else FIRST_DELAY], over_by[STAY], seen.held[run, outcome, group]
            for zone in range(zones):
                due = seen.due[run, outcome, group, zone]
                new = table[NEW, 0, group, zone] - seen.before[run, 0, group, zone]
                stream[0] = substream(key, (outcome * groups + group) * zones + zone)
                if new > 0 and watch.whole_people:
                    spread_people(binomial(stream, int(new), share), delay, due[0], today, stream)
                elif new > 0:
                    spread_shares(new * share, delay, due[0], today)
                entering = due[0, today]
                if entering and stay[-1] and watch.whole_people:
                    spread_people(int(entering), stay, due[1], today, stream)
                elif entering and stay[-1]:
                    spread_shares(entering, stay, due[1], today)
                held[zone] += entering - due[1, today]
                due[0, today], due[1, today] = 0.0, 0.0
                now, so_far = max(held[zone], 0.0), seen.before[run, first + outcome, group, zone] + entering
                for own_group in (group, groups):
                    for own_zone in (zone, zones):
                        table[NOW, first + outcome, own_group, own_zone] += now
                        table[NEW, first + outcome, own_group, own_zone] += so_far


@inline
def _note_totals(table: NDArray[np.float64], totals: NDArray[np.float64], first: int, last: int, day: float) -> None:
    for quantity in range(first, last):
        for group in range(table.shape[2]):
            totals[TOTAL, quantity, group] = table[NEW, quantity, group, -1]
            # Rounding must not move the peak of a real number that stands still.
            if table[NOW, quantity, group, -1] > totals[PEAK, quantity, group] * (1 + 1e-13):
                totals[PEAK, quantity, group], totals[PEAK_DAY, quantity, group] = table[NOW, quantity, group, -1], day


@inline
def _check_triggers(watch: Watch, marks: NDArray[np.int64], day: int) -> None:
    for number in range(len(watch.triggers)):
        trigger, bit, level = watch.triggers[number], 1 << number, 0.0
        for zone in range(watch.zones.size):
            level += watch.table[NOW, int(trigger[0]), -1, zone] * watch.trigger_zones[number, zone]
        if not trigger[3] <= day < trigger[4] or level < trigger[2]:
            marks[HOLDING] &= ~bit
        elif level > trigger[1] and not marks[HOLDING] & bit:
            marks[HOLDING] |= bit
            marks[FIRED] |= bit


@inner
def observe(
    watch: Watch,
    seen: Seen,
    run: int,
    counts: NDArray[Any],
    entered: NDArray[Any],
    key: np.uint64,
    now: float,
    until_day: float,
) -> bool:
    """Take in the state at the time `now`, and close each day up to `until_day` with it.

    Returns whether a trigger has switched, so that the run must pause for other measures.
    """
    marks, table, last = seen.marks[run], watch.table, int(min(until_day, watch.days - 1))
    holding, first_outcome = marks[HOLDING], table.shape[1] - len(watch.shares)
    _tabulate(watch, counts, entered, marks[NEXT_DAY] <= last)
    _note_totals(table, seen.totals[run], 0, first_outcome, now)
    people, so_far, before = flat(table[NOW]), flat(table[NEW]), flat(seen.before[run])
    for day in range(marks[NEXT_DAY], last + 1):
        if len(watch.shares):
            _follow_outcomes(watch, seen, run, day, substream(substream(key, _OUTCOMES), day))
            _note_totals(table, seen.totals[run], first_outcome, table.shape[1], day)
        kept = seen.daily[run, day]
        for number in range(watch.cells.size):
            cell = np.uint64(watch.cells[number])
            kept[NOW, number], kept[NEW, number] = people[cell], max(so_far[cell] - before[cell], 0.0)
        for position in range(before.size):
            before[position] = so_far[position]
        _check_triggers(watch, marks, day)
        marks[NEXT_DAY] = day + 1
    return marks[HOLDING] != holding or marks[FIRED] != 0


@inline
def last_change(watch: Watch, day: float) -> float:
    """The day by which all outcomes are over, of counts that stand still from `day`."""
    return day + 2 * watch.over_by.shape[-1] + 1
