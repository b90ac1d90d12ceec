"""A variant's measures on their network, as the engines take them. Measures that overlap multiply."""

import math
import zlib
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.config.scenarios import Measure, Question, first_step_from
from epireach.diseases.compartments import Model
from epireach.engines.metapopulation.inputs import Campaign, Period, Phase
from epireach.errors import InputError
from epireach.files.tables.reader import clean_text
from epireach.networks.countries import country_places
from epireach.networks.network import Network
from epireach.theory.containment import app_factor, mask_factor

_SHORTEST_CAMPAIGN_DAYS = 1e-3  # a shorter one would need steps that the engines take for rounding


class Placed(NamedTuple):
    measure: Measure
    places: NDArray[np.bool_]
    listed: list[tuple[int, int]]  # the measure's `links`, from and to


def find_place(network: Network, name: str) -> int:
    return network.find(clean_text(name))


def _is_among(links: Network, pairs: Sequence[tuple[int, int]]) -> NDArray[np.bool_]:
    return np.isin(links.origin * np.int64(len(links)) + links.destination, [a * len(links) + b for a, b in pairs])


def _pairs(network: Network, start: str, end: str, direction: str) -> list[tuple[int, int]]:
    first, second = find_place(network, start), find_place(network, end)
    pairs = [(first, second)] * (direction != "in") + [(second, first)] * (direction != "out")
    if not any(_is_among(links, pairs).any() for links in (network, network.commuting)):
        raise InputError(f"nobody travels on the link {start}, {end}. Check the flows, or remove it from `links`.")
    return pairs


def place(network: Network, measure: Measure) -> Placed:
    places = np.full(len(network), not (measure.places or measure.countries))
    places[[find_place(network, name) for name in measure.places or ()]] = True
    for country in measure.countries or ():
        places[country_places(network.places, clean_text(country))] = True
    pairs = [pair for start, end in measure.links or () for pair in _pairs(network, start, end, measure.direction)]
    return Placed(measure, places, pairs)


def _links_under(links: Network, placed: Placed) -> NDArray[np.bool_]:
    if placed.listed:
        return _is_among(links, placed.listed)
    leaves, enters = placed.places[links.origin], placed.places[links.destination]
    by_direction = {"all": leaves | enters, "crossing": leaves ^ enters, "in": enters & ~leaves}
    return by_direction.get(placed.measure.direction, leaves & ~enters)


def _mask_filters(measure: Measure) -> tuple[float, float]:
    """What is left of the transmission to a person, and of that from one."""
    uptake = measure.masks or 0.0
    return 1 - uptake + uptake * measure.mask_inward, 1 - uptake + uptake * measure.mask_outward


def _transmission_factor(measure: Measure) -> float:
    masks = mask_factor(measure.masks or 0.0, measure.mask_inward, measure.mask_outward)
    masks = math.prod(_mask_filters(measure)) if measure.mask_model == "filter" else masks
    return (1.0 if measure.transmission is None else measure.transmission) * masks * app_factor(measure.app or 0.0)


def _has_effect(measure: Measure) -> bool:
    protects = bool(measure.vaccinate and measure.efficacy)
    return protects or measure.travel not in (None, 1) or _transmission_factor(measure) != 1


def _with_a_feasible_pace(held: Placed) -> Placed:
    """In continuous time, a campaign lasts at least `_SHORTEST_CAMPAIGN_DAYS`."""
    measure, earliest_end = held.measure, held.measure.from_day + _SHORTEST_CAMPAIGN_DAYS
    if measure.vaccinate and measure.to_day and measure.to_day < earliest_end:
        return held._replace(measure=measure.model_copy(update={"to_day": earliest_end}))
    return held


class Schedule:
    """`bounds` are the steps or, in continuous time, the days at which anything changes.

    Of the measures with a trigger, the n-th holds where bit n of `holding` is set.
    """

    def __init__(
        self,
        question: Question,
        model: Model,
        network: Network,
        settings: Sequence[str],
        placed: Sequence[Placed],
        allocate: Callable[[Placed], NDArray[np.float64]],
        other_days: Iterable[float] = (),
    ) -> None:
        self._question, self._model, self._network, self._settings = question, model, network, settings
        self._allocate, self.triggered = allocate, [held for held in placed if held.measure.when]
        self.placed = placed = placed if question.step_days else [*map(_with_a_feasible_pace, placed)]
        # A bound within a day divides a step, and so changes the random draws. A measure with no effect sets none.
        self._dated = [held for held in placed if not held.measure.when and _has_effect(held.measure)]
        bounds = {0, self._end, *(end for held in self._dated for end in self._window(held.measure))}
        # Nor does a trigger, but in the runs in which it holds: see `intervals`.
        ends = [end for held in self.triggered if _has_effect(held.measure) for end in self._window(held.measure)]
        bounds |= {min(whole(end), self._end) for end in ends if end < self._end for whole in (math.floor, math.ceil)}
        if not question.step_days:
            bounds |= {day for day in other_days if day % 1 and day < question.days}
        self.bounds = sorted(bounds)

    @property
    def _end(self) -> float:
        return self._question.steps if self._question.step_days else self._question.days

    def _window(self, measure: Measure) -> tuple[float, float]:
        if self._question.step_days:
            return (steps := self._question.steps_of(measure)).start, steps.stop
        from_day = math.ceil(measure.from_day) if measure.when else measure.from_day  # a trigger looks once a day
        return min(from_day, self._end), min(measure.to_day or self._end, self._end)

    def intervals(self, number: int, holding: int = 0) -> list[Phase | Period]:
        """From one bound to the next. There are several where a trigger that holds ends in between, within a day."""
        start, stop = self.bounds[number : number + 2]
        fired = [held for bit, held in enumerate(self.triggered) if holding >> bit & 1]
        ends = {self._window(held.measure)[1] for held in fired if _has_effect(held.measure)}
        times = [start, *sorted(end for end in ends if start < end < stop), stop]
        return [self._interval(first, last, fired) for first, last in pairwise(times)]

    def _interval(self, start: float, stop: float, fired: list[Placed]) -> Phase | Period:
        dated, fired = (
            [held for held in own if (window := self._window(held.measure))[0] <= start < window[1]]
            for own in (self._dated, fired)
        )
        vaccinating = [held for held in dated if held.measure.vaccinate]
        missed: Any = 1.0
        for held in vaccinating:
            if not held.measure.to_day and start == self._window(held.measure)[0]:
                missed = missed * (1 - self.protected(held))
        campaigns = tuple(self._campaign(held) for held in vaccinating if held.measure.to_day)
        keys = {"vaccination": 1 - missed, "campaigns": campaigns, **self._factors(dated + fired)}
        return Phase(int(start), int(stop), **keys) if self._question.step_days else Period(start, stop, **keys)

    def stream_of(self, bit: int) -> int:
        """A number for the draws of a trigger's doses. It follows from what the trigger watches, and not from its
        position, so that other triggers do not change it. Those that watch the same are told apart by their order."""
        *earlier, own = ((held.measure.when, held.places.tobytes()) for held in self.triggered[: bit + 1])
        assert own[0]
        return zlib.crc32(own[0].model_dump_json().encode() + own[1]) + (earlier.count(own) << 32)

    def protected(self, held: Placed) -> NDArray[np.float64]:
        """[group, place]: the share of the susceptibles whom a measure's doses protect."""
        measure = held.measure
        dosed = (
            self._allocate(held) if measure.allocation == "optimal" else self._named(measure) * (measure.vaccinate or 0)
        )
        return np.outer(dosed * measure.efficacy, held.places)

    def _campaign(self, held: Placed) -> Campaign:
        """In steps, it takes those that begin within its days. One that outlasts the run keeps its pace."""
        from_day, to_day = held.measure.from_day, held.measure.to_day or math.inf
        if step_days := self._question.step_days:
            from_day, to_day = (first_step_from(min(day, 1e200), step_days) * step_days for day in (from_day, to_day))
        return Campaign(from_day, to_day - from_day, self.protected(held))

    def _named(self, measure: Measure) -> NDArray[np.bool_]:
        return np.array([not measure.groups or name in measure.groups for name in self._model.layout.groups])

    def _contact_factors(self, measure: Measure) -> NDArray[np.float64]:
        """[setting, a, b], for the transmission from b to a."""
        named, factor = self._named(measure), np.full(self._model.mixing.shape, _transmission_factor(measure))
        if measure.groups:
            factor = np.where(named[:, None] | named, 1.0 if measure.transmission is None else measure.transmission, 1)
            factor = factor * np.outer(*(np.where(named, left, 1.0) for left in _mask_filters(measure)))
        return np.array([factor ** (not measure.settings or name in measure.settings) for name in self._settings])

    def _mixing(self, holding: Sequence[Placed]) -> NDArray[np.float64]:
        """[a, b, place]. Places under the same measures are worked out once."""
        kinds, kind_of = np.unique([held.places for held in holding], axis=1, return_inverse=True)
        matrices = np.repeat(self._model.layout.mixing[None], kinds.shape[1], axis=0)
        for held, is_under in zip(holding, kinds, strict=True):
            matrices[is_under] *= self._contact_factors(held.measure)
        return np.ascontiguousarray(matrices.sum(axis=1)[kind_of.ravel()].transpose(1, 2, 0))

    def _factors(self, holding: Sequence[Placed]) -> dict[str, Any]:
        network, selective = self._network, []
        factors: dict[str, Any] = {"travel": 1.0, "commuting": 1.0, "transmission": 1.0}
        for held in holding:
            measure = held.measure
            if measure.travel is not None:
                for name, links in (("travel", network), ("commuting", network.commuting)):
                    factors[name] = factors[name] * np.where(_links_under(links, held), measure.travel, 1.0)
            if measure.changes_contacts and (measure.groups or measure.settings):
                selective.append(held)
            elif measure.changes_contacts:
                factors["transmission"] *= np.where(held.places, _transmission_factor(measure), 1.0)
        if selective and self._model.group_count == 1:
            factors["transmission"] *= self._mixing(selective)[0, 0]
        elif selective:
            factors["mixing"] = self._mixing(selective)
        return factors
