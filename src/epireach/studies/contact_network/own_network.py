"""Outbreaks on the user's network, from the config's section own_network."""

from typing import Any

from epireach.config.tables import file_of
from epireach.diseases.contact import ContactDisease, InfectiousStage
from epireach.engines.contact.engine import ContactEngine
from epireach.errors import InputError
from epireach.files.networks.contact_lists import read_contacts, read_edges
from epireach.files.tables.reader import clean_text
from epireach.networks.contacts import ContactGraph
from epireach.studies.contact_network.settings import OwnNetwork

_SECTION = "contact_network.own_network.outbreak"


def own_engine(graph: ContactGraph, outbreak: dict[str, Any]) -> ContactEngine:
    stages = tuple(InfectiousStage(**stage) for stage in outbreak["stages"])
    disease = ContactDisease(stages, outbreak["immune_steps"], outbreak["immediate_reinfection"], outbreak["rule"])
    first_cases = outbreak["random_first_cases"] or 1
    if first_cases > graph.size:
        raise InputError(f"{_SECTION}.random_first_cases: must be at most {graph.size}, the number of nodes.")
    if outbreak["first_cases"]:
        first_cases = graph.find(map(clean_text, outbreak["first_cases"]), f"{_SECTION}.first_cases")
    return ContactEngine(graph, disease, first_cases, outbreak["max_steps"])


def describe(own: OwnNetwork) -> str:
    """Read and check the user's network, and say what it holds."""
    if own.contacts:
        graph = read_contacts(file_of(own.contacts), own.step_length, **own.reading)
    else:
        assert own.edges
        graph = read_edges(file_of(own.edges), **own.reading)
    own_engine(graph, own.outbreak.model_dump())
    return f"{next(iter(own.user_files.values()))}: {graph.size:,} nodes and {len(graph.targets):,} directed contacts."
