"""The branching process of locals and bridges, written plainly."""

import numpy as np


def case_times(rng, index_reproduction, reproduction, generations, bridge_share, draw_delay, horizon):
    """The times of all cases up to `horizon`, and the number of communities."""
    times, communities, pending = [], 0, [(0.0, 0)]
    while pending:
        time, generation = pending.pop()
        times.append(time)
        communities += generation == 0
        if generation == generations:
            continue
        for _ in range(rng.poisson(reproduction if generation else index_reproduction)):
            due = time + draw_delay(rng)
            if due <= horizon:
                pending.append((due, 0 if rng.random() < bridge_share else generation + 1))
    return np.array(times), communities
