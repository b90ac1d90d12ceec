"""The backward equation's numbers as its kernels take them, for a whole network or a part of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array, eye_array, kron

from epireach.arrival_forecast.backward.kernels import Contacts, Meetings, Stages
from epireach.arrival_forecast.backward.sparse import Moves, sparse
from epireach.arrival_forecast.intervals import Interval
from epireach.arrival_forecast.setting import ContinuousSetting, Setting
from epireach.compiling import kernel
from epireach.engines.metapopulation.inputs import each_place, entrance

_SLOW_TRAVEL = 0.1  # the most that travel's leading eigenvalue times a leap may be, if travel is to be extrapolated


class Subnetwork(NamedTuple):
    """Some places and links. One more place stands for all the rest, and takes the travellers of the other links."""

    has_place: NDArray[np.bool_]
    has_link: NDArray[np.bool_]
    weight: NDArray[np.float64]  # of each place, if it is one of the rest
    returning: float  # the share of the rest's travellers who count


class PhaseArrays(NamedTuple):
    moves: Moves
    meetings: Meetings
    leaving: NDArray[np.float32]
    has_slow_travel: bool
    flows: Moves  # in the network's own order of places and links, with no diagonal


@kernel
def _lumped(
    flows: Moves, subnetwork: Subnetwork, places: NDArray[np.int64], block: NDArray[np.int64], in_steps: bool
) -> tuple[Moves, NDArray[np.float32]]:
    """The moves among the `places` and the rest, and each one's rate of leaving."""
    rest, count = places.size, 0
    starts, leaving, of_rest = np.zeros(rest + 2, np.uint64), np.zeros(rest + 1), np.zeros(rest + 1)
    most = np.count_nonzero(subnetwork.has_link) + 3 * rest + 1
    ends, rates = np.empty(most, np.uint32), np.empty(most, np.float32)
    total, has_link = 1e-300, subnetwork.has_link
    for place in range(block.size):
        if block[place] == rest:
            weight = subnetwork.weight[place]
            total += weight
            for link in range(flows.starts[place], flows.starts[place + 1]):
                of_rest[np.uint64(block[flows.block[link]])] += weight * flows.probability[link]
    for row in range(rest + 1):
        if row < rest:
            every, others = 0.0, 0.0
            for link in range(flows.starts[places[row]], flows.starts[places[row] + 1]):
                rate = flows.probability[link]
                ends[np.uint64(count)], rates[np.uint64(count)] = block[flows.block[link]], rate
                count += has_link[link]
                every, others = every + rate, others + rate * np.float32(not has_link[link])
            ends[count], rates[count], leaving[row] = rest, others, every
            count += 1
        else:
            for end in range(rest):
                ends[count], rates[count] = end, subnetwork.returning * of_rest[end] / total
                leaving[row] += of_rest[end] / total
                count += 1
        if in_steps:
            ends[count], rates[count] = row, max(1 - leaving[row], 0)
            count += 1
        starts[row + 1] = count
    return Moves(starts, ends, rates), leaving.astype(np.float32)


class Coefficients(NamedTuple):
    stages: Stages
    phases: dict[int, PhaseArrays]  # by id
    contacts: dict[int, Contacts]  # by an interval's id
    block: NDArray[np.int64]  # of each place, within a stage; −1 if it has none
    size: int  # blocks in a stage
    in_steps: bool
    copies: int = 1  # of the network, end to end; `block` is of the first

    def _with(
        self,
        block: NDArray[np.int64],
        like: NDArray[np.int64],
        travel: Callable[[Moves], tuple[Moves, NDArray[np.float32]]],
    ) -> "Coefficients":
        """Each new block has the contacts of the place that it is `like`. `travel` gives moves and rates of leaving."""
        phases, kept = {}, self.block[like]
        for key, own in self.phases.items():
            moves, leaving = travel(own.flows)
            phases[key] = own._replace(moves=moves, leaving=leaving)
        contacts = {
            key: Contacts(
                rate[kept], amplitude[kept], susceptible.take(kept, 1), mixing[kept] if len(mixing) > 1 else mixing
            )
            for key, (rate, amplitude, susceptible, mixing) in self.contacts.items()
        }
        stages = self.stages._replace(change_block=self.stages.change_block // self.size * len(like))
        return Coefficients(stages, phases, contacts, block, len(like), self.in_steps)

    def on(self, subnetwork: Subnetwork) -> "Coefficients":
        """With no commuters. The rest have the mean of their travel, and the contacts of the one that weighs most."""
        places = np.flatnonzero(subnetwork.has_place)
        places = places[np.argsort(self.block[places])]
        block = np.full(self.size, len(places))
        block[places] = np.arange(len(places))
        like = np.append(places, np.argmax(subnetwork.weight * ~subnetwork.has_place))
        return self._with(block, like, lambda flows: _lumped(flows, subnetwork, places, block, self.in_steps))

    def among(self, places: NDArray[np.int64], links: NDArray[np.int64], copies: int) -> "Coefficients":
        """With no commuters. Those who would take any other link stay where they are."""
        block = np.full(self.size, -1)
        block[places] = np.arange(len(places))

        def travel(flows: Moves) -> tuple[Moves, NDArray[np.float32]]:
            ends = block[np.searchsorted(flows.starts, links, "right") - 1], block[flows.block[links]]
            moves = csr_array((flows.probability[links].astype(float), ends), shape=(len(places),) * 2)
            leaving = moves.sum(axis=1)
            moves = moves + diags_array(np.maximum(1 - leaving, 0)) if self.in_steps else moves
            return sparse(kron(eye_array(copies), moves, "coo").tocsr()), np.tile(leaving, copies).astype(np.float32)

        return self._with(block, np.tile(places, copies), travel)._replace(copies=copies)


def _leading_rate(links: csr_array) -> float:
    """An upper bound on the leading eigenvalue (Collatz and Wielandt)."""
    vector, shift = np.ones(links.shape[0]), max(links.sum(axis=1).max() / 4, 1e-9)
    for _ in range(30):
        vector += links @ vector / shift
    return float((links @ vector / vector).max())


def _pair(setting: Setting) -> NDArray[np.float32]:
    changes, weights, entering = (
        setting.stage_changes,
        setting.stage_weights,
        setting.entering(setting.model.infected_into),
    )
    if entering.tolist() != [[1], [0]] or changes[1, 0] or weights[0] or not setting.stage_travels.all():
        return np.empty(0, np.float32)
    return np.array([*changes[0], changes[1, 1], weights[1]], np.float32)


def _stages(setting: Setting) -> Stages:
    model = setting.model
    new = entrance(model, model.infected_into)
    changes = np.pad(setting.stage_changes, [(0, 0), (0, 1)])
    following = np.argsort(changes == 0, axis=1, kind="stable")[:, : max(np.count_nonzero(changes, axis=1).max(), 2)]
    return Stages(
        following % len(model.infected) * len(setting.network),
        np.take_along_axis(changes, following, 1).astype(np.float32),
        np.count_nonzero(changes, axis=1),
        setting.stage_weights.astype(np.float32),
        setting.stage_travels,
        np.flatnonzero(setting.stage_travels),
        setting.commutes[model.is_infected] & setting.has_commuters,
        model.group_of[model.is_infected],
        np.ascontiguousarray((model.is_infected.cumsum() - 1)[new.row.T]),
        np.ascontiguousarray(new.share.T, np.float32),
        setting.steady_growth,
        _pair(setting),
    )


def _of_phase(setting: Setting, interval: Interval, order: NDArray[np.int64]) -> tuple[PhaseArrays, Contacts]:
    """The contacts are those with everybody susceptible."""
    network, groups, block = setting.network, setting.model.group_count, np.argsort(order)
    (shares, present), mixing = setting.whereabouts(interval), setting.mixing(interval)
    workplaces, residents = (sparse(matrix[order], block) for matrix in (shares, shares.T.tocsr()))
    commute = setting.commutes[:groups], network.residents.commute
    meetings = Meetings(workplaces, residents, *(own[: groups * setting.has_commuters].copy() for own in commute))
    people = network.population if setting.has_commuters else np.ones(len(order))
    numbers = (
        (interval.contact / present if setting.has_commuters else interval.contact)[order],
        each_place(network, setting.conditions.amplitude)[order],
        people[None, order],
        mixing.T[None] if mixing.ndim == 2 else mixing.T[order],
    )
    moves, is_slow = setting.moves(interval), False
    leaving = -moves.diagonal()
    if isinstance(setting, ContinuousSetting):
        moves = moves + diags_array(leaving)
        is_slow = not setting.has_commuters and _leading_rate(moves) * setting.leap <= _SLOW_TRAVEL
    flows = sparse(setting.links(setting.link_probability(interval)))
    arrays = PhaseArrays(sparse(moves[order], block), meetings, leaving[order].astype(np.float32), is_slow, flows)
    return arrays, Contacts(*(np.ascontiguousarray(own, np.float32) for own in numbers))


def coefficients(setting: Setting) -> Coefficients:
    # In the order of their degrees, the processor foresees the length of each place's loop.
    order = np.argsort(np.bincount(setting.network.origin, minlength=len(setting.network)), kind="stable")
    phases, of_all, contacts = {}, {}, {}
    for interval in setting.intervals:
        if (key := id(interval.phase)) not in phases:
            phases[key], of_all[key] = _of_phase(setting, interval, order)
        susceptible = np.ascontiguousarray(of_all[key].susceptible * interval.susceptible[:, order], np.float32)
        contacts[id(interval)] = of_all[key]._replace(susceptible=susceptible)
    in_steps = bool(setting.model_step_days)
    return Coefficients(_stages(setting), phases, contacts, np.argsort(order), len(order), in_steps)
