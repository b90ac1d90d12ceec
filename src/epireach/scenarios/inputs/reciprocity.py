"""What a user's matrix of contacts shows by being far from reciprocal.

`contacts` is [group, group]: those of one person of the row's group. `shares` are the groups', of all people.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from epireach.files.tables.given import Given, LeadingWarning

_NOTABLE_MISFIT = 0.03  # the share of all contacts that the other side does not report
_FEWEST_CONTACTS = 0.01  # of the group that has most, if a matrix is per person
_GREAT_CHANGE = 1.5  # times a group's contacts


def _misfit(contacts: NDArray[np.float64], shares: NDArray[np.float64]) -> float:
    meetings = shares[:, None] * contacts
    return float(np.abs(meetings - meetings.T).sum() / max(2 * meetings.sum(), 1e-300))


def question_sides(given: Given | None, contacts: NDArray[np.float64], shares: NDArray[np.float64]) -> list[str]:
    misfit, other = _misfit(contacts, shares), _misfit(contacts.T, shares)
    if (given and given.options.rows) or misfit < max(_NOTABLE_MISFIT, 2 * other):
        return []
    fix = f"write {given.fix(rows='destinations')}; if not, `rows: origins`" if given else "transpose it"
    return [
        LeadingWarning(
            f"{given.short_name if given else 'contacts'}: the matrix may be the other way round. {misfit:.0%} of its "
            f"contacts are not reciprocal, but only {other:.0%} of its transpose's. A row is read as the contacts of "
            f"one person of its group. If a column is, {fix}."
        )
    ]


def question_symmetry(
    given: Given | None, written: NDArray[np.float64], contacts: NDArray[np.float64], shares: NDArray[np.float64]
) -> list[str]:
    """Contacts per person are symmetric only among groups of equal size, and those per pair of people always."""
    is_made_up = written.max() < 100 and not (written % 1).any()  # small whole numbers are never per capita
    is_symmetric = np.allclose(written, written.T, rtol=0.02, atol=0) and not is_made_up
    if given and given.options.per_capita is not None:
        return []
    if is_symmetric and _misfit(contacts, shares) >= _NOTABLE_MISFIT:
        cause = "the matrix is symmetric although the groups are of unequal size"
    elif 0 < (most := written.sum(axis=1).max()) < _FEWEST_CONTACTS and np.ptp(shares) > _NOTABLE_MISFIT * shares.max():
        cause = f"nobody has over {most:.2g} contacts"  # a survey's own is not symmetric
    else:
        return []
    fix = "multiply each column by its group's share"
    fix = f"write {given.fix(per_capita=True)}; if not, `per_capita: false`" if given else fix
    return [
        LeadingWarning(
            f"{given.short_name if given else 'contacts'}: {cause}, so it may be per capita. It is read as "
            "the contacts of one person of the row's group with all of "
            f"the column's. If it is per pair of people, {fix}."
        )
    ]


def great_changes(contacts: NDArray[np.float64], shares: NDArray[np.float64], names: Sequence[str]) -> list[str]:
    """Making the matrix reciprocal can multiply a small group's contacts, by a few that a large group reports."""
    meetings, lived_in = shares[:, None] * contacts, shares > 0
    made = (meetings + meetings.T) / 2 / np.where(lived_in, shares, 1)[:, None]
    change = np.abs(np.log((made.sum(axis=1) + 1e-300) / (contacts.sum(axis=1) + 1e-300))) * lived_in
    if change.max() < np.log(_GREAT_CHANGE):
        return []
    group = int(change.argmax())
    before, after = (own[group].sum() - own[group, group] for own in (contacts, made))
    return [
        f"contacts: making the matrix reciprocal {'raises' if after > before else 'lowers'} the contacts of one person "
        f"of {names[group]!r} with the other groups from {before:.4g} to {after:.4g}, and that group's infections with "
        "them. Check that `shares` are those of the people surveyed, or merge a very small group with its neighbour. "
        "`rows: origins` confirms a file as it is."
    ]
