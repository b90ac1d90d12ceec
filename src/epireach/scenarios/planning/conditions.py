"""A question's groups, immunity, imports, seasons and outcomes on its network, as the engines take them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from epireach.config.conditions import Immunity, OutcomeKeys
from epireach.config.scenarios import Question
from epireach.config.uncertain import of_group
from epireach.diseases.compartments import IMMUNE, Model
from epireach.diseases.expansion import Mixing
from epireach.engines.metapopulation.inputs import Conditions
from epireach.engines.metapopulation.observation.delays import Consequence, Duration
from epireach.engines.metapopulation.seasons import local_amplitudes
from epireach.errors import InputError, SettingError, about, suggestion
from epireach.networks.network import Network, Residents
from epireach.scenarios.planning.groups import Population
from epireach.scenarios.planning.measures import find_place

_R_FROM_THE_START = "R [immune from the start]"
_GOLDEN = 0.6180339887498949


def _whole_people(people: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each place keeps its total. The offset varies, so that small places do not all round a group away."""
    offset = np.clip((0.5 + _GOLDEN * np.arange(people.shape[1])) % 1, 1e-3, 1 - 1e-3)
    return np.diff(np.floor(people.cumsum(axis=0) + offset), axis=0, prepend=0.0)


def with_groups(question: Question, network: Network, population: Population) -> Network:
    assert question.groups
    people = population.people if question.is_deterministic else _whole_people(population.people)
    commute = np.isin(population.groups, question.groups.commuting or population.groups)
    return replace(network, by_group=Residents(np.ascontiguousarray(people, float), commute))


def check_group_names(question: Question, population: Population) -> None:
    def check(key: Sequence[str | int], names: Sequence[str], known: Sequence[str], kind: str) -> None:
        for name in (name for name in names if name not in known):
            hint = suggestion(name, known) or f" The {kind}s are {', '.join(known)}."
            raise SettingError(tuple(key), f"there is no {kind} {name!r}.{hint}")

    for key, named in question.named_groups():
        check(key, list(named), population.groups, "group")
        if isinstance(named, dict) and (missing := [name for name in population.groups if name not in named]):
            raise SettingError(key, f"has no number for {', '.join(missing)}. Give one for each group.")
    for key, measure in question.keyed_measures():
        check((*key, "settings"), measure.settings or (), list(population.contacts), "setting")


def group_mixing(question: Question, population: Population) -> Mixing:
    assert question.groups
    own, people = question.groups, population.people.sum(axis=1)
    factors = (
        [given.get(name, 1.0) for name in population.groups] for given in (own.susceptibility, own.infectiousness)
    )
    contacts = np.array([*population.contacts.values()], float)
    return Mixing(population.groups, people / people.sum(), contacts, *map(np.array, factors))


def immune_compartment(model: Model, network: Network) -> str:
    """R, so that prior immunity wanes as any other does; else one of its own.

    Where it cannot wane and people travel, they are kept apart within R, to be told from those who were infected.
    """
    parents = np.array(model.layout.parents)
    uninfected = set(parents[~model.is_infected]) - {parents[0]}
    if IMMUNE in parents and IMMUNE not in uninfected:
        raise SettingError(("immune",), f"needs the name {IMMUNE!r}, which a compartment has. Rename that.")
    if "R" not in uninfected or IMMUNE in uninfected:
        return IMMUNE
    is_lasting = not any(model.exit_rate(model.compartments[row]) for row in np.flatnonzero(parents == "R"))
    return _R_FROM_THE_START if is_lasting and len(network.origin) and model.was_infected is not None else "R"


def reported_name(compartment: str) -> str:
    """The name under which the user sees a compartment."""
    return "R" if compartment == _R_FROM_THE_START else compartment


def named_places(question: Question, network: Network) -> Iterator[tuple[str, int]]:
    """Those of the first cases, the imports and the immunity."""
    by_place = question.immune.places or {} if isinstance(question.immune, Immunity) else {}
    for key, names in ((("initial_cases",), question.initial_cases), (("immune", "places"), by_place)):
        found: set[int] = set()
        for name in names:
            with about(*key, name):
                if (place := find_place(network, name)) in found:
                    raise InputError(f"{network.label(place)} is given twice. Remove one.")
            found.add(place)
            yield name, place
    for name, number in {own.place: number for number, own in reversed(list(enumerate(question.imports)))}.items():
        with about("imports", number, "place"):
            yield name, find_place(network, name)


def _immune_shares(
    question: Question, model: Model, network: Network, places: Mapping[str, int]
) -> NDArray[np.float64]:
    given = question.immune
    shares = np.full(network.residents.people.shape, given.others if isinstance(given, Immunity) else given, float)
    if isinstance(given, Immunity):
        for name, share in (given.places or {}).items():
            shares[:, places[name]] = share
        for name, share in (given.groups or {}).items():
            shares[model.layout.groups.index(name)] = share
    return shares


def engine_conditions(question: Question, model: Model, network: Network, places: Mapping[str, int]) -> Conditions:
    """Of a question with no uncertain number. `places` has the positions of those that it names."""
    dated = [own for own in question.imports if own.per_day is None]
    streams = [own for own in question.imports if own.per_day is not None]
    conditions = Conditions(
        dated_imports=tuple((own.day or 0.0, places[own.place], own.cases or 0) for own in dated),
        import_streams=tuple(
            (own.from_day, question.days if own.to_day is None else own.to_day, places[own.place], own.per_day or 0.0)
            for own in streams
        ),
    )
    if question.immune is not None:
        shares = _immune_shares(question, model, network, places)
        conditions = conditions._replace(immune=shares, immune_in=immune_compartment(model, network))
    if season := question.seasonality:
        conditions = conditions._replace(
            amplitude=local_amplitudes(network, season.amplitude), peak_day=season.peak_day
        )
    return conditions


def consequence(keys: OutcomeKeys, group: str) -> Consequence:
    def duration(mean: float, deviation: float | dict[str, float] | None) -> Duration:
        return Duration(mean, mean / 2 if deviation is None else of_group(deviation, group))

    stay = None if keys.stay_days is None else duration(of_group(keys.stay_days, group), keys.stay_sd)
    return Consequence(of_group(keys.share, group), duration(of_group(keys.delay_days, group), keys.delay_sd), stay)
