"""Optimal against even vaccination by age, for the study `containment`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from epireach.studies.containment.settings import AgeGroups
from epireach.theory.vaccination import optimal_vaccination

_YEARS = 5


def read_age_groups(matrix: Path, distribution: Path) -> AgeGroups:
    """Mistry et al.'s files, which have no header. Each group spans five years, and the last is open."""
    populations = np.loadtxt(distribution, delimiter=",")[:, 1]
    starts = _YEARS * np.arange(len(populations))
    names = [f"{start}–{start + _YEARS - 1}" for start in starts[:-1]] + [f"{starts[-1]}+"]
    return AgeGroups(names=names, populations=populations.tolist(), mixing=np.loadtxt(matrix, delimiter=",").tolist())


def vaccination_table(groups: AgeGroups, doses_per_person: Sequence[float]) -> pd.DataFrame:
    """A row for each budget and group."""
    tables = []
    for budget in doses_per_person:
        best = optimal_vaccination(groups.mixing, groups.populations, budget * sum(groups.populations))
        tables.append(pd.DataFrame({"doses_per_person": budget, "group": groups.names} | best._asdict()))
    return pd.concat(tables, ignore_index=True)
