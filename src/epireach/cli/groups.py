"""A scenario's groups and contacts as they were understood, for `epireach check`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epireach.config.groups import Groups
from epireach.networks.network import Network
from epireach.scenarios.planning.groups import population

_MOST_COLUMNS = 16


def group_lines(groups: Groups | None, network: Network) -> Iterator[str]:
    if groups is None:
        return
    names, people, contacts = population(groups, network)
    totals, matrix = people.sum(axis=1), sum(contacts.values())
    style = ("{:.2f}" if np.max(matrix) >= 0.1 else "{:.3g}").format
    columns = {"people": [f"{n:,.0f}" for n in totals], "share": [f"{n / totals.sum():.1%}" for n in totals]}
    if groups.matrices:
        columns |= {f"[{setting}]": [*map(style, rows.sum(axis=1))] for setting, rows in contacts.items()}
    yield f"Groups as read: {groups.source}.{' Under each [setting] are contacts a day.' * bool(groups.matrices)}"
    yield from (f"  {line}" for line in pd.DataFrame(columns, names).to_string().splitlines())
    if groups.matrices and len(names) <= _MOST_COLUMNS:
        yield "Contacts a day of one person of the row's group, in all settings, before they are made reciprocal:"
        table = pd.DataFrame(matrix, names, names).to_string(float_format=style)
        yield from (f"  {line}" for line in table.splitlines())
