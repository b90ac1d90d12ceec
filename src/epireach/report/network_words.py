"""A network in words, so that a table that was read the wrong way round, or in the wrong unit, shows at a glance."""

import numpy as np

from epireach.networks.network import Network
from epireach.report.words import counted, number, percent

_LARGEST = 5


def _people(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else number(count)


def _largest(links: Network) -> str:
    least = np.partition(links.travellers, -_LARGEST)[-_LARGEST] if len(links.origin) > _LARGEST else 0
    large = np.flatnonzero(links.travellers >= least)
    return "; ".join(
        f"{links.label(int(links.origin[i]))} → {links.label(int(links.destination[i]))} {_people(links.travellers[i])}"
        for i in large[np.argsort(-links.travellers[large], kind="stable")[:_LARGEST]]
    )


def network_facts(network: Network, name: str) -> list[tuple[str, str]]:
    people, links, commuters = network.population.sum(), network.commuting, network.commuters
    size = f"{name}: {counted(len(network), 'place')}, {counted(people, 'person')}"
    if len(network.origin) or not commuters:
        travellers = counted(_people(network.travellers.sum()), "traveller")
        size += f", {counted(len(network.origin), 'link')}, {travellers} a day"
    facts = [("Network", size)]
    if len(network.origin):
        facts.append(("Largest flows", _largest(network)))
    if commuters:
        total = links.travellers.sum()
        made = f". They are generated, not counted: {commuters.generated_by}" if commuters.generated_by else ""
        words = (
            f"{counted(len(links.origin), 'link')}, {counted(_people(total), 'person')} a day "
            f"({percent(total / max(people, 1))} of residents), "
            f"who spend {percent(commuters.time_away)} of their time where they work{made}"
        )
        facts.append(("Commuters", words))
    if len(links.origin):
        facts.append(("Largest commutes, from home to work", _largest(links)))
    return facts


def mixing_words(network: Network) -> str:
    if not network.commuters:
        return (
            "People mix evenly within a place, and travellers have no home to return to. A place is reached once it "
            "holds an infected person"
        )
    movers = " The travellers of the flows stay where they go." if len(network.origin) else ""
    return (
        "People mix evenly with those who are in the same place. Commuters stay residents of their home, and are "
        f"counted there.{movers} A place is reached once it has an infected resident"
    )
