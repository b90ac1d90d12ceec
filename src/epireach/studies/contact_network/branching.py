"""The lecture's branching processes, and the channel on which their dichotomy fails."""

import numpy as np
import pandas as pd

from epireach.diseases.contact import sir
from epireach.engines.contact.engine import ContactEngine
from epireach.sampling.streams import stream_keys
from epireach.studies.contact_network.epidemic_theory import channel_survival
from epireach.studies.contact_network.graphs import channel
from epireach.studies.contact_network.summaries import share_columns
from epireach.studies.contact_network.wave_engine import simulate_waves
from epireach.studies.contact_network.wave_theory import survival_by_wave, ultimate_survival


def waves_table(seed: int, contacts: int, probability: float, waves: int, realisations: int) -> pd.DataFrame:
    keys = stream_keys(seed, f"contact_network/waves/{contacts}/{probability}", range(realisations))
    table = simulate_waves(contacts, probability, waves, keys)
    return table.assign(
        probability=probability,
        **share_columns("survival", table["alive"], realisations),
        survival_theory=survival_by_wave(contacts, probability, waves),
    )


def threshold_table(
    seed: int, compared_contacts: list[int], r0: list[float], waves: int, realisations: int
) -> pd.DataFrame:
    points = [(k, value) for k in compared_contacts for value in r0 if value <= k]
    last_waves = [waves_table(seed, k, value / k, waves, realisations).iloc[-1] for k, value in points]
    return pd.DataFrame(points, columns=["contacts", "r0"]).assign(
        **share_columns("survival", [row["alive"] for row in last_waves], realisations),
        survival_theory=[ultimate_survival(k, value / k) for k, value in points],
    )


def channel_table(seed: int, probability: float, layers: int, realisations: int) -> pd.DataFrame:
    """The outbreaks that are `alive` in each layer after that of the two first cases."""
    keys = stream_keys(seed, "contact_network/channel", range(realisations))
    outbreaks = ContactEngine(channel(layers), sir(probability), [0, 1]).ensemble(keys).outbreaks
    alive = np.bincount(outbreaks["end_step"] - 1, minlength=layers + 1)[::-1].cumsum()[::-1]
    return pd.DataFrame({"layer": np.arange(layers + 1), "alive": alive}).assign(
        **share_columns("survival", alive, realisations),
        survival_theory=channel_survival(probability, layers),
    )
