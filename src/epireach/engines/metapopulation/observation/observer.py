"""A step beside every engine's own: it follows the user's quantities, draws the outcomes, and fires the triggers.

Quantity 0 is the infections. The user's compartments follow, and then the outcomes. Places are pooled into zones, of
which the first holds those that nobody asks about. A last group and a last zone stand for all. Outcomes are drawn for
pools of places, as `outcome_pools.py` describes.
"""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline, inner
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.flattening import flat
from epireach.engines.metapopulation.observation.delays import (
    DELAY,
    FIRST_DELAY,
    STAY,
    Consequence,
    delay_tables,
    spread_people,
    spread_shares,
)
from epireach.engines.metapopulation.observation.outcome_pools import Pools, divide_draw, pools_by_zone, pools_in_a_tree
from epireach.sampling.draws import binomial
from epireach.sampling.streams import Stream, substream

NOW, NEW = range(2)
TOTAL, PEAK, PEAK_DAY = range(3)
NEXT_DAY, HOLDING, FIRED = range(3)
_ENTERING, _LEAVING = range(2)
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


class Observer(NamedTuple):
    quantity: NDArray[np.int64]  # of each compartment. It is empty where nothing is watched
    is_infected: NDArray[np.bool_]
    is_entrance: NDArray[np.bool_]  # not a later stage
    singled: NDArray[np.int64]  # rows of place and zone, for the places outside zone 0
    cells: NDArray[np.int64]  # to be kept each day: flat positions in [quantity, group, zone]
    days: int  # the number that are followed, with day 0
    shares: NDArray[np.float64]  # [outcome, group]
    over_by: NDArray[np.float64]  # as `delay_tables` gives it
    outcome_keys: NDArray[np.int64]  # from each outcome's name, so that its draws do not depend on the others
    pools: Pools
    whole_people: bool
    triggers: NDArray[np.float64]  # rows of quantity, above, until below, from day and to day
    trigger_zones: NDArray[np.bool_]
    table: NDArray[np.float64]  # scratch: [now or entries so far, quantity, group, zone]
    zones: NDArray[np.float64]  # scratch
    pooled: NDArray[np.float64]  # scratch: [the day's infections or its entries into an outcome, pool]
    waits: NDArray[np.float64]  # scratch: [pool, day]
    stream: Stream


class Recorded(NamedTuple):
    """The first axis is the realisation."""

    daily: NDArray[np.float64]  # [day, NOW or NEW, cell]. From NEXT_DAY on it is not filled
    totals: NDArray[np.float64]  # [TOTAL or another, quantity, group]
    marks: NDArray[np.int64]  # NEXT_DAY; the triggers that are HOLDING, and those that have FIRED and are not served
    before: NDArray[np.float64]  # [quantity, group, zone]: the entries up to the last day
    due: NDArray[np.float64]  # [outcome, group, pool, entering or leaving, ring of days]
    held: NDArray[np.float64]  # [outcome, group, pool]
    infected: NDArray[np.float64]  # [group, pool]: the infections up to the last day


def build_observer(
    model: Model,
    places: int,
    days: int,
    cells: NDArray[np.int64],
    outcomes: Mapping[str, Sequence[Consequence]],
    switches: Sequence[Switch],
    separate_places: Sequence[int] | None,
    quantity_of: Sequence[int],
) -> Observer:
    """`cells` has rows of quantity, group and place, with −1 for all. `quantity_of` is for each compartment.

    The `separate_places` always have their own draws of outcomes. None stands for the deterministic engine.
    """
    groups, consequences = model.group_count, [*outcomes.values()]
    asked, label = cells[cells[:, 2] >= 0, 2], np.zeros(places + 1, np.int64)
    label[asked] = 1 + asked
    zone = np.unique(label, return_inverse=True)[1]  # the extra place keeps zone 0, even if no other is in it
    for region in (switch.places for switch in switches):
        zone = np.unique(2 * zone + np.append(region & ~region.all(), False), return_inverse=True)[1]
    shape = 1 + max(quantity_of) + len(outcomes), groups + 1, int(zone.max()) + 2
    zone[-1], trigger_zones = shape[2] - 1, np.zeros((len(switches), shape[2]), bool)
    for own, switch in zip(trigger_zones, switches, strict=True):
        own[-1 if switch.places.all() else zone[:-1][switch.places]] = True
    singled = np.flatnonzero(zone[:-1])
    pools, over_by = _no_pools(), delay_tables(consequences, groups, days)
    if outcomes:
        pools = pools_by_zone(zone[:-1]) if separate_places is None else pools_in_a_tree(zone[:-1], separate_places)
    return Observer(
        np.array(quantity_of, np.int64),
        model.is_infected,
        np.array(model.layout.entrance) > 0,
        np.column_stack([singled, zone[singled]]),
        np.ravel_multi_index((cells[:, 0], cells[:, 1] % shape[1], zone[cells[:, 2]]), shape),
        days,
        np.array([[own.share for own in outcome] for outcome in consequences], float).reshape(-1, groups),
        over_by,
        np.array([zlib.crc32(name.encode(errors="replace")) for name in outcomes], np.int64),
        pools,
        separate_places is not None,
        np.array([(switch.quantity, *switch[2:]) for switch in switches], float).reshape(-1, 5),
        trigger_zones,
        np.zeros((2, *shape)),
        np.zeros(shape[2]),
        np.zeros((2, len(pools.zone))),
        np.zeros((len(pools.zone), over_by.shape[-1])),
        np.zeros(1, np.uint64),
    )


def _no_pools() -> Pools:
    return Pools(np.empty(0, np.uint64), np.empty(0, np.int64), 0, np.empty((0, 4), np.int64))


def no_observer() -> Observer:
    whole, flags, real = np.empty(0, np.int64), np.empty(0, bool), np.empty((0, 0, 1, 1))
    return Observer(
        quantity=whole,
        is_infected=flags,
        is_entrance=flags,
        singled=whole.reshape(0, 2),
        cells=whole,
        days=0,
        shares=np.empty((0, 0)),
        over_by=real,
        outcome_keys=whole,
        pools=_no_pools(),
        whole_people=False,
        triggers=np.empty((0, 5)),
        trigger_zones=flags.reshape(0, 0),
        table=real,
        zones=np.empty(0),
        pooled=np.empty((0, 0)),
        waits=np.empty((0, 0)),
        stream=np.zeros(1, np.uint64),
    )


def nothing_recorded(observer: Observer, runs: int) -> Recorded:
    (_, quantities, groups, zones), outcomes = observer.table.shape, len(observer.shares)
    totals, pools = np.zeros((runs, 3, quantities, groups)), len(observer.pools.zone)
    return Recorded(
        np.zeros((runs, observer.days, 2, len(observer.cells))),
        totals,
        np.zeros((runs, 3), np.int64),
        np.zeros((runs, quantities, groups, zones)),
        np.zeros((runs, outcomes, groups - 1, pools, 2, observer.over_by.shape[-1])),
        np.zeros((runs, outcomes, groups - 1, pools)),
        np.zeros((runs, groups - 1, pools)),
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
def _tabulate(observer: Observer, counts: NDArray[Any], entered: NDArray[Any], by_zone: bool) -> None:
    table, zones, groups = observer.table, observer.zones, observer.table.shape[2] - 1
    singled, first = observer.singled[: len(observer.singled) * by_zone], 0 if by_zone else zones.size - 1
    table[:, :, :, first:] = 0.0
    for row in range(len(counts) + len(entered)):
        is_count, compartment = row < len(counts), row if row < len(counts) else row - len(counts) - groups
        if is_count or compartment < 0 or observer.is_entrance[compartment]:
            _pool(counts[row] if is_count else entered[row - len(counts)], singled, zones)
            quantity = observer.quantity[compartment] if compartment >= 0 else 0
            _add(table, NOW if is_count else NEW, quantity, row % groups, zones, first)
            if is_count and observer.is_infected[row]:
                _add(table, NOW, 0, row % groups, zones, first)


@inner
def _schedule(
    observer: Observer,
    people: NDArray[np.float64],
    share: float,
    over_by: NDArray[np.float64],
    due: NDArray[np.float64],
    queue: int,
    today: int,
    key: np.uint64,
) -> None:
    """Add a `share` of each pool's `people` to `due` [pool, queue, ring of days], each after a wait by `over_by`."""
    pools, stream, waits = observer.pools, observer.stream, observer.waits
    is_divided = len(pools.divisions) > 0
    for pool in range(pools.separate if is_divided else people.size):
        if people[pool] > 0 and observer.whole_people:
            stream[0] = substream(key, pool)
            spread_people(binomial(stream, int(people[pool]), share), over_by, due[pool, queue], today, stream)
        elif people[pool] > 0:
            spread_shares(people[pool] * share, over_by, due[pool, queue], today)
    if not is_divided:
        return
    together = 0
    for pool in range(pools.separate, people.size):
        together += int(people[pool])
    if not together:
        return
    stream[0] = substream(key, pools.separate)
    spread_people(binomial(stream, together, share), over_by, waits[pools.separate], 0, stream)
    divide_draw(pools, people, waits, substream(key, -1), stream)
    for pool in range(pools.separate, people.size):
        if people[pool] > 0:
            for wait in range(over_by.size):
                due[pool, queue, today + wait - over_by.size] += waits[pool, wait]
                waits[pool, wait] = 0.0


@inner
def _follow_outcomes(
    observer: Observer, recorded: Recorded, run: int, entered: NDArray[Any], day: int, key: np.uint64
) -> None:
    """Fill the table's last quantities."""
    table, pools, (outcomes, groups) = observer.table, observer.pools, observer.shares.shape
    first, today, everywhere = table.shape[1] - outcomes, day % observer.over_by.shape[-1], table.shape[3] - 1
    new, entering = observer.pooled[0], observer.pooled[1]
    for quantity in range(first, table.shape[1]):
        table[NOW, quantity] = 0.0
        so_far, before = flat(table[NEW, quantity]), flat(recorded.before[run, quantity])
        for position in range(so_far.size):
            so_far[position] = before[position]
    for group in range(groups):
        new[:], infected = 0.0, recorded.infected[run, group]
        for place in range(pools.of_place.size):
            new[pools.of_place[place]] += entered[group, place]
        for pool in range(new.size):
            new[pool], infected[pool] = new[pool] - infected[pool], new[pool]
        for outcome in range(outcomes):
            over_by, due, held = (
                observer.over_by[outcome, group],
                recorded.due[run, outcome, group],
                recorded.held[run, outcome, group],
            )
            own_key = substream(substream(key, observer.outcome_keys[outcome]), group)
            delay, share = over_by[DELAY if day else FIRST_DELAY], observer.shares[outcome, group]
            _schedule(observer, new, share, delay, due, _ENTERING, today, substream(own_key, _ENTERING))
            for pool in range(new.size):
                entering[pool] = due[pool, _ENTERING, today]
            if over_by[STAY, -1]:
                _schedule(observer, entering, 1.0, over_by[STAY], due, _LEAVING, today, substream(own_key, _LEAVING))
            for pool in range(new.size):
                held[pool] += entering[pool] - due[pool, _LEAVING, today]
                due[pool, _ENTERING, today], due[pool, _LEAVING, today] = 0.0, 0.0
                for own_group in (group, groups):
                    for zone in (pools.zone[pool], everywhere):
                        table[NOW, first + outcome, own_group, zone] += max(held[pool], 0.0)
                        table[NEW, first + outcome, own_group, zone] += entering[pool]


@inline
def _note_totals(table: NDArray[np.float64], totals: NDArray[np.float64], first: int, last: int, day: float) -> None:
    for quantity in range(first, last):
        for group in range(table.shape[2]):
            totals[TOTAL, quantity, group] = table[NEW, quantity, group, -1]
            # Rounding must not move the peak of a real number that stands still.
            if table[NOW, quantity, group, -1] > totals[PEAK, quantity, group] * (1 + 1e-13):
                totals[PEAK, quantity, group], totals[PEAK_DAY, quantity, group] = table[NOW, quantity, group, -1], day


@inline
def _check_triggers(observer: Observer, marks: NDArray[np.int64], day: int) -> None:
    for number in range(len(observer.triggers)):
        trigger, bit, level = observer.triggers[number], 1 << number, 0.0
        for zone in range(observer.zones.size):
            level += observer.table[NOW, int(trigger[0]), -1, zone] * observer.trigger_zones[number, zone]
        if not trigger[3] <= day < trigger[4] or level < trigger[2]:
            marks[HOLDING] &= ~bit
        elif level > trigger[1] and not marks[HOLDING] & bit:
            marks[HOLDING] |= bit
            marks[FIRED] |= bit


@inner
def observe(
    observer: Observer,
    recorded: Recorded,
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
    marks, table, last = recorded.marks[run], observer.table, int(min(until_day, observer.days - 1))
    holding, first_outcome = marks[HOLDING], table.shape[1] - len(observer.shares)
    _tabulate(observer, counts, entered, marks[NEXT_DAY] <= last)
    _note_totals(table, recorded.totals[run], 0, first_outcome, now)
    people, so_far, before = flat(table[NOW]), flat(table[NEW]), flat(recorded.before[run])
    for day in range(marks[NEXT_DAY], last + 1):
        if len(observer.shares):
            _follow_outcomes(observer, recorded, run, entered, day, substream(substream(key, _OUTCOMES), day))
            _note_totals(table, recorded.totals[run], first_outcome, table.shape[1], day)
        kept = recorded.daily[run, day]
        for number in range(observer.cells.size):
            cell = np.uint64(observer.cells[number])
            kept[NOW, number], kept[NEW, number] = people[cell], max(so_far[cell] - before[cell], 0.0)
        for position in range(before.size):
            before[position] = so_far[position]
        _check_triggers(observer, marks, day)
        marks[NEXT_DAY] = day + 1
    return marks[HOLDING] != holding or marks[FIRED] != 0


@inline
def last_change(observer: Observer, day: float) -> float:
    """The day by which all outcomes are over, of counts that stand still from `day`."""
    return day + 2 * observer.over_by.shape[-1] + 1
