"""The config of the study `contact_network`."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from epireach.config.base import (
    Ascending,
    Count,
    Distinct,
    Encoding,
    Positive,
    Probability,
    SampleSize,
    Section,
    Whole,
    problem,
    setting,
)
from epireach.config.tables import ContactFile, PathOr, file_of

Steps = Annotated[Count, Field(le=10**9)]
Horizon = Annotated[Count, Field(le=10**6)]  # where a table gets a row for each step


class Branching(Section):
    contacts: Count = setting(3, "k: the new people whom each case meets", ge=2, le=1000)
    high_probability: Probability = setting(0.5, "p for each contact, with pk above 1")
    low_probability: Probability = setting(0.3, "p for each contact, with pk below 1", gt=0)
    waves: Horizon = setting(200, "a process that lasts this many waves counts as persisting")
    compared_contacts: Ascending[Annotated[Count, Field(le=1000)]] = setting(
        [2, 3, 20], "the values of k in the plot of q* against R0"
    )
    r0: Ascending[Positive] = setting(
        [0.25, 0.5, 0.75, 0.9, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3], "the simulated values of R0, each up to k"
    )
    realisations: SampleSize = setting(20_000, "for each point")

    @model_validator(mode="after")
    def _straddles_the_threshold(self) -> Self:
        if self.high_probability * self.contacts <= 1:
            raise problem("high_probability", f"must be above 1/contacts, which is {1 / self.contacts:.4g}.")
        if self.low_probability * self.contacts >= 1:
            raise problem("low_probability", f"must be below 1/contacts, which is {1 / self.contacts:.4g}.")
        if self.r0[0] > self.compared_contacts[0]:
            raise problem("r0", f"needs a value of at most {self.compared_contacts[0]}, the least k.")
        return self


class RandomGraph(Section):
    nodes: Count = setting(5000, "people", ge=10)
    mean_degree: Positive = setting(6, "contacts of a person")

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.mean_degree > self.nodes - 1:
            raise problem("mean_degree", f"must be below nodes, which is {self.nodes}.")
        return self


class InfectiousPeriods(RandomGraph):
    probabilities: Ascending[Probability] = setting(
        [0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3], "p, for each edge and step"
    )
    steps: Count = setting(4, "the fixed infectious period, and the mean of the geometric one", le=1000)
    stage_steps: Count = setting(2, "the length of each stage of the staged period", le=1000)
    stage_factors: list[Probability] = setting([0.2, 1, 0.3], "each stage's share of p", min_length=1)
    edge_factors: list[Probability] = setting([0.1, 1], "uneven edges get one of these shares", min_length=1)
    major_share: Probability = setting(0.05, "an outbreak is major if it infects over this share of nodes")
    realisations: SampleSize = setting(500, "for each point")


class SameCoins(RandomGraph):
    nodes: Count = setting(200, "people", ge=10)
    mean_degree: Positive = setting(4, "contacts of a person")
    probability: Probability = setting(0.4, "p, for each edge and step")
    sis_steps: Count = setting(20, "the steps that the time-expanded network covers", le=1000)
    realisations: SampleSize = setting(300, "for each of the two comparisons")


class SisLifetime(Section):
    nodes: Ascending[Count] = setting([20, 100, 1000], "the sizes of the random regular graphs")
    degree: Count = setting(4, "contacts of each person", ge=2)
    probabilities: Ascending[Probability] = setting(
        [0.1, 0.15, 0.2, 0.225, 0.25, 0.26, 0.27, 0.28, 0.29, 0.3, 0.32, 0.35, 0.4],
        "p, for each edge and step",
    )
    max_steps: Steps = setting(1000, "a run that lasts this long is stopped and marked")
    realisations: SampleSize = setting(60, "for each point")

    @model_validator(mode="after")
    def _graphs_exist(self) -> Self:
        for size in self.nodes:
            if size <= self.degree or size * self.degree % 2:
                raise problem("nodes", f"{size} must be above degree, and its product with degree even.")
        return self


class Channel(Section):
    probability: Probability = setting(2 / 3, "p, for each edge", gt=0, lt=1)
    layers: Horizon = setting(1000, "layers of two nodes after the first")
    realisations: SampleSize = setting(20_000, "outbreaks")


class Synchronisation(Section):
    nodes: Count = setting(10_000, "people")
    degree: Count = setting(6, "neighbours on the ring: an even number")
    infectious_steps: Count = setting(4, "t_I")
    immune_steps: Count = setting(9, "t_R")
    first_share: Probability = setting(0.1, "the share that is infected at first", gt=0)
    edge_probability: Probability = setting(0.2, "p for each edge and step, under the slides' rule")
    rewiring: Ascending[Probability] = setting(
        [0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9], "c: the share of long-range links"
    )
    shown_rewiring: Ascending[Probability] = setting([0.01, 0.2, 0.9], "those that get a time series")
    settling_steps: Whole = setting(600, "steps before the measurement begins", le=10**6)
    measured_steps: Horizon = setting(400, "steps over which the order parameter is averaged")
    realisations: SampleSize = setting(6, "for each point, each on a network of its own")
    judged_realisations: SampleSize = setting(
        30, "the least at the largest c under Kuperman and Abramson's rule, where a run may die out"
    )

    @model_validator(mode="after")
    def _fits_the_ring(self) -> Self:
        if self.degree % 2 or self.degree >= self.nodes:
            raise problem("degree", f"must be even and below nodes, not {self.degree}.")
        if round(self.first_share * self.nodes) < 1:
            raise problem("first_share", f"is less than one of the {self.nodes} nodes. Raise it.")
        for share in self.shown_rewiring:
            if share not in self.rewiring:
                raise problem("shown_rewiring", f"{share} is not in rewiring. Add it there, or remove it.")
        return self


class Concurrency(Section):
    people: Count = setting(100_000, "an even number")
    partners: Count = setting(6, "of each person, in all", le=100)
    at_once: Ascending[Count] = setting([1, 2, 3, 6], "partners at one time; 1 is serial", min_length=2)
    partnership_steps: Count = setting(20, "the length of each partnership", le=10**6)
    probabilities: Ascending[Probability] = setting(
        [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08], "p, for each partnership and step"
    )
    realisations: SampleSize = setting(1000, "for each point")

    @model_validator(mode="after")
    def _pairs_up(self) -> Self:
        if self.people % 2:
            raise problem("people", f"must be even, so that all have a partner, not {self.people}.")
        if self.at_once[0] != 1:
            raise problem("at_once", "must include 1, the serial case that the others are compared with.")
        for number in self.at_once:
            if self.partners % number:
                raise problem("at_once", f"{number} does not divide partners, which is {self.partners}.")
        return self


class Genealogy(Section):
    population: Count = setting(27, "N: individuals in each generation", ge=2, le=300)
    sample: Count = setting(6, "k: the individuals whose ancestry is followed", ge=2)
    realisations: SampleSize = setting(10_000, "in each direction of time")

    @model_validator(mode="after")
    def _sample_fits(self) -> Self:
        if self.sample > self.population:
            raise problem("sample", f"must be at most population, which is {self.population}.")
        return self


class RecordedContacts(Section):
    probabilities: Ascending[Probability] = setting(
        [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1], "p, for each contact of 20 s"
    )
    realisations: SampleSize = setting(400, "for each point")


class Stage(Section):
    probability: Probability
    steps: float = setting(1, "its length", ge=1, le=10**9)
    geometric: bool = setting(False, "true makes steps the mean")

    @model_validator(mode="after")
    def _has_whole_steps(self) -> Self:
        if not (self.geometric or self.steps.is_integer()):
            raise problem("steps", f"must be whole unless the stage has geometric: true, not {self.steps}.")
        return self


class OwnOutbreaks(Section):
    stages: list[Stage] = setting(
        [{"probability": 0.1, "steps": 4}],
        "the infectious period: each stage's probability for an edge and step, and its (mean, if geometric) steps",
        min_length=1,
    )
    immune_steps: Annotated[Whole, Field(le=10**9)] | None = setting(None, "null: SIR; 0: SIS; more: SIRS")
    immediate_reinfection: bool = setting(False, "true: a node can be infected just as it turns susceptible")
    rule: Literal["each_edge", "share_of_neighbours"] = setting("each_edge", "or share_of_neighbours")
    first_cases: Distinct[str] | None = setting(None, "the nodes that are infectious at step 0")
    random_first_cases: Count | None = setting(None, "or so many random nodes; one if both are null")
    max_steps: Steps | None = setting(None, "null: SIR to its end, others to 1,000 steps after all windows")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.first_cases and self.random_first_cases:
            raise problem("random_first_cases", "cannot go with first_cases. Remove one of the two.")
        if self.immediate_reinfection and self.immune_steps is None:
            raise problem("immediate_reinfection", "needs immune_steps: 0 for SIS, or more for SIRS.")
        return self


class OwnNetwork(Section):
    edges: PathOr[ContactFile] | None = setting(None, "a table of source, target and perhaps probability, start, end")
    contacts: PathOr[ContactFile] | None = setting(None, "or a table of timed contacts: t i j")
    step_length: Positive = setting(20, "for contacts: the length of a step, in the unit of t")
    directed: bool = setting(False, "true: infection passes only from the first node of a row to the second")
    encoding: Encoding | None = setting(None, "of the file, such as cp1251, if it is not UTF-8 and does not say so")
    decimal: Literal[".", ","] | None = setting(None, "its decimal mark, if its numbers do not show that")
    outbreak: OwnOutbreaks = setting(OwnOutbreaks(), "The disease, and how it starts")
    realisations: SampleSize = setting(1000, "outbreaks")
    chunk_size: Count = setting(1000, "realisations in one job; it does not change the results")

    @property
    def reading(self) -> dict[str, Any]:
        table = self.edges or self.contacts
        keys = table.keys if isinstance(table, ContactFile) else {}
        return self.model_dump(include={"directed", "encoding", "decimal"}) | {"keys": keys}

    @property
    def user_files(self) -> dict[str, Path]:
        return {
            name: file_of(path) for name, path in [("user_edges", self.edges), ("user_contacts", self.contacts)] if path
        }

    @model_validator(mode="after")
    def _names_one_file(self) -> Self:
        if self.edges and self.contacts:
            raise problem("contacts", "cannot go with edges. Remove one of the two.")
        if self.contacts and self.outbreak.rule != "each_edge":
            raise problem(("outbreak", "rule"), "must be each_edge for timed contacts.")
        if not (self.edges or self.contacts) and self.outbreak != OwnOutbreaks():
            raise problem("outbreak", "has no network to run on. Name a file in edges or contacts.")
        return self


class ContactNetwork(Section):
    branching: Branching = setting(Branching(), "The branching process")
    infectious_periods: InfectiousPeriods = setting(InfectiousPeriods(), "SIR's extensions on a random graph")
    same_coins: SameCoins = setting(SameCoins(), "Percolation and time expansion beside the engine")
    sis_lifetime: SisLifetime = setting(SisLifetime(), "How long SIS lasts")
    channel: Channel = setting(Channel(), "The network on which R0 above 1 is not enough")
    synchronisation: Synchronisation = setting(Synchronisation(), "SIRS on small worlds")
    concurrency: Concurrency = setting(Concurrency(), "Serial against concurrent partnerships")
    genealogy: Genealogy = setting(Genealogy(), "The Wright-Fisher model")
    recorded_contacts: RecordedContacts = setting(RecordedContacts(), "SocioPatterns' networks, if observed")
    own_network: OwnNetwork = setting(OwnNetwork(), "Outbreaks on your own network, if you name its file")
