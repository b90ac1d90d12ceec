"""Groups, Erlang stages and superspreaders, as more compartments of the same kind of model."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from epireach.diseases.compartments import Expansion, Model, Transition
from epireach.errors import InputError

MAX_EXPANDED = 2000  # compartments


class Mixing(NamedTuple):
    """Who meets whom."""

    groups: tuple[str, ...] = ("",)
    shares: NDArray[np.float64] = np.ones(1)
    contacts: NDArray[np.float64] = np.ones((1, 1, 1))  # [setting, a, b]: of one person in a, with people in b
    susceptibility: NDArray[np.float64] = np.ones(1)
    infectiousness: NDArray[np.float64] = np.ones(1)

    def scaled(self) -> NDArray[np.float64]:
        """As `Expansion.mixing`. Contacts are first made reciprocal: (f_a C_ab + f_b C_ba) / (2 f_a)."""
        meetings, pairs = self.shares[:, None] * self.contacts, np.outer(self.shares, self.shares)
        rates = (meetings + meetings.swapaxes(1, 2)) / np.where(pairs > 0, 2 * pairs, np.inf)
        rates *= np.outer(self.susceptibility, self.infectiousness)
        scale = np.abs(np.linalg.eigvals(self.shares[:, None] * rates.sum(axis=0))).max()
        if scale <= 1e-12 * rates.max():
            raise InputError(
                "no chain of infections is possible. Give contacts, susceptibility and infectiousness above 0."
            )
        return rates / scale


class Spreaders(NamedTuple):
    """This share of the cases causes that share of the infections."""

    share: float
    cause: float

    @property
    def kinds(self) -> dict[str, tuple[float, float]]:
        """Each kind's share of the cases, and its factor on their transmission."""
        share, cause = self
        return {"": (1 - share, (1 - cause) / (1 - share)), "superspreader": (share, cause / share)}


def _name(parent: str, stage: int, kind: str, group: str) -> str:
    details = ", ".join(filter(None, [f"stage {stage + 1}" * (stage > 0), kind, group]))
    return f"{parent} [{details}]" if details else parent


def _stage_counts(model: Model, stages: Mapping[int, int]) -> dict[str, int]:
    counts = dict.fromkeys(model.compartments, 1)
    for number, count in stages.items():
        source = model.transitions[number].source
        if source == model.susceptible:
            raise InputError(f"a transition from {source}, the susceptible compartment, can have no `stages`.")
        if counts[source] not in (1, count):
            raise InputError(f"the transitions from {source} have {counts[source]} and {count} `stages`. Give one.")
        counts[source] = count
    return counts


def expand(
    versions: Sequence[Model], mixing: Mixing, stages: Mapping[int, int], spreaders: Sequence[Spreaders] = ()
) -> Model:
    """From each group's version of one model. `stages` has the number of stages of some transitions, by position.

    A compartment's transitions with stages share one Erlang clock. Its others compete with that from every stage.
    """
    plain, groups = versions[0], mixing.groups
    counts = _stage_counts(plain, stages)

    def kinds(parent: str, group: int) -> dict[str, tuple[float, float]]:
        return spreaders[group].kinds if spreaders and parent in plain.infected else {"": (1.0, 1.0)}

    cells = [
        cell
        for parent in plain.compartments
        for cell in product([parent], range(counts[parent]), kinds(parent, 0), range(len(groups)))
    ]
    if len(cells) > MAX_EXPANDED:
        raise InputError(
            f"groups, stages and superspreaders make {len(cells):,} compartments, over the limit of "
            f"{MAX_EXPANDED:,}. Use fewer groups or stages."
        )
    names, infectious, transitions, entrance = [], {}, [], []
    for parent, stage, kind, group in cells:
        name, own, count = _name(parent, stage, kind, groups[group]), versions[group], counts[parent]
        share, factor = kinds(parent, group)[kind]
        names.append(name)
        entrance.append(share * (stage == 0))
        if parent in own.infectious:
            infectious[name] = own.infectious[parent] * factor
        onwards = 0.0
        for number, (source, target, rate) in enumerate(own.transitions):
            if source == parent and number in stages and stage + 1 < count:
                onwards += rate * count
            elif source == parent:
                following = _name(target, 0, kind if target in plain.infected else "", groups[group])
                transitions.append(Transition(name, following, rate * stages.get(number, 1)))
        if stage + 1 < count:
            transitions.append(Transition(name, _name(parent, stage + 1, kind, groups[group]), onwards))
    parents, weight = tuple(cell[0] for cell in cells), max(max(own.infectious.values()) for own in versions)
    return Model(
        compartments=tuple(names),
        infected_into=plain.infected_into,
        infectious=infectious,
        transmission_rate=plain.transmission_rate,
        transitions=tuple(transitions),
        immobile=tuple(name for name, parent in zip(names, parents, strict=True) if parent in plain.immobile),
        first_cases_in=plain.first_cases_in,
        expansion=Expansion(groups, mixing.shares, mixing.scaled(), parents, tuple(entrance), weight),
    )
