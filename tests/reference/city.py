"""The virtual city, written plainly: stored traits, a search for each contact, and no thinning."""

import numpy as np


def outbreak(rng, city, measures, *, transmission_rate, recovery_rate, days, step_days, index_cases):
    """All cases, and all days spent infectious."""
    agents, links = len(city.move_rates), np.diff(city.first_link)
    place = rng.choice(len(links), agents, p=links / links.sum())
    vaccinated, mask, app = (rng.random(agents) < share for share in measures[:3])
    infectious = list(rng.choice(agents, index_cases, replace=False))
    susceptible = np.ones(agents, bool)
    susceptible[infectious] = False
    infectious_days = 0.0
    for _ in range(round(days / step_days)):
        left = step_days
        while infectious:
            others = np.bincount(place)[place[infectious]] - 1
            contact_rates = transmission_rate * others / (agents / len(links))
            rates = np.append(contact_rates, np.full(len(infectious), recovery_rate)).cumsum()
            wait = rng.exponential(1 / rates[-1])
            infectious_days += len(infectious) * min(wait, left)
            left -= wait
            if left <= 0:
                break
            recovers, chosen = divmod(np.searchsorted(rates, rng.random() * rates[-1]), len(infectious))
            if recovers:
                infectious.pop(chosen)
                continue
            source = infectious[chosen]
            present = np.flatnonzero((place == place[source]) & (np.arange(agents) != source))
            target = present[rng.integers(len(present))]
            through = [[1, measures.mask_inward], [measures.mask_outward, 0]][int(mask[source])][int(mask[target])]
            blocked = vaccinated[target] or (app[source] and app[target]) or rng.random() >= through
            if susceptible[target] and not blocked:
                susceptible[target] = False
                infectious.append(target)
        moves = rng.poisson(city.move_rates * step_days)
        for move in range(moves.max()):
            here = place[moves > move]
            place[moves > move] = city.neighbours[city.first_link[here] + rng.integers(links[here])]
    return agents - susceptible.sum(), infectious_days
