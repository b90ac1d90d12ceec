"""From `groups` as the user gave them to shares and matrices."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from epireach.config.groups import ALL, ROUNDING, Groups, check_group_names
from epireach.config.tables import ShareTable, tables_in
from epireach.config.uncertain import Key
from epireach.errors import InputError, SettingError, about
from epireach.files.built_in.country_ages import YEAR, PublishedCountry
from epireach.files.group_tables import label_difference, match_labels, read_contacts, read_shares, squared
from epireach.files.networks.places import read_place_numbers
from epireach.files.tables.given import Given
from epireach.networks.ages import band_names, can_merge, first_ages, membership, merged_contacts
from epireach.scenarios.inputs.reciprocity import great_changes, question_sides, question_symmetry
from epireach.scenarios.inputs.sources import Sources

_MOST_MISSED = 0.02  # of a place's population, by the sum of its groups


class _Matrix(NamedTuple):
    contacts: pd.DataFrame
    key: Key
    name: str
    given: Given | None = None

    @property
    def is_per_capita(self) -> bool:
        return bool(self.given and self.given.options.per_capita)


def _from_columns(columns: dict[str, Any], sources: Sources) -> pd.DataFrame:
    """People, as [group, place]."""
    network, given = sources.network, sources.network.places_table
    if not isinstance(given, Given):
        raise InputError("the network has no table of places with columns by group. Give each group's share.")
    table = read_place_numbers(given, columns).reindex(network.ids)
    if table.isna().any(axis=None):
        raise InputError(f"{given.name} has changed since the network was read. Load the network again.")
    totals, people = table.sum(axis=1).to_numpy(), network.population
    lived_in = people > 0
    wholes = [people, *(np.full(len(people), whole) for whole in (1, 100))]  # people, shares or percentages
    whole = min(wholes, key=lambda whole: np.median(np.abs(np.log((totals + 1e-9) / (whole + 1e-9)))[lived_in]))
    missed = np.abs(totals - whole) - (len(columns) / 2 if whole is people else 0)
    missed = np.where(lived_in, np.where(totals > 0, missed / np.maximum(whole, 1), np.inf), 0)
    if (most := missed.max()) > ROUNDING:
        worst = int(missed.argmax())
        fact = f"the groups of {network.label(worst)} add up to {totals[worst]:,.8g}, not {whole[worst]:,}"
        if most > _MOST_MISSED:
            raise InputError(f"{given.name}: {fact}. Correct them or the population, or add a group for the others.")
        sources.warnings.append(f"{given.short_name}: {fact}. Each place's groups are scaled to its population.")
    return (table.div(np.where(totals > 0, totals, 1), axis=0).mul(people, axis=0)).T


def _from_table(table: ShareTable, sources: Sources) -> pd.Series:
    people, warnings = read_shares(given := sources.given(table, ("groups", "shares")))
    sources.warnings.extend(warnings)
    if not people.sum() or (people.max() <= 1 and abs(people.sum() - 1) > ROUNDING):
        raise InputError(f"{given.name}: the shares add up to {people.sum():.4g}, not 1. Correct them, or give people.")
    return people


def _own_people(groups: Groups, sources: Sources) -> pd.DataFrame | None:
    """A row for each group, with a column for each place or one for them all."""
    with about("groups", "shares"):
        if groups.numbers:
            return pd.Series(groups.numbers).to_frame()
        if isinstance(groups.shares, ShareTable):
            people = _from_table(groups.shares, sources)
            ages = pd.to_numeric(people.index.to_series(), errors="coerce")
            if (groups.bands or groups.country) and (ages % 1 == 0).all() and not people.index.str.isdecimal().all():
                people = people.set_axis([f"{age:.0f}" for age in ages])  # Mistry et al. write 7.000000
            return people.to_frame()
        return _from_columns(groups.shares, sources) if groups.shares else None


def _own_matrices(groups: Groups, names: Sequence[str], sources: Sources) -> dict[str, _Matrix]:
    matrices = {}
    for setting, rows in groups.matrices.items():
        key: Key = ("groups", "contacts", *[setting] * (setting != ALL))
        with about(*key):
            matrix = squared(pd.DataFrame.from_dict(rows, orient="index"), "the matrix")
            if matrix.empty or matrix.isna().any(axis=None):
                raise InputError("the matrix is not square. Give each group a row, with a number for every group.")
        matrices[setting] = _Matrix(matrix, key, "the matrix")
    for key, table in tables_in(groups.contacts, ("groups", "contacts")).items():
        with about(*key):
            matrix, warnings = read_contacts(
                given := sources.given(table, key), names, bool(groups.bands or groups.country)
            )
        sources.warnings.extend(warnings)
        matrices[str(key[2]) if key[2:] else ALL] = _Matrix(matrix, key, given.name, given)
    return matrices


def _ages(labels: pd.Index, bands: Sequence[int], what: str) -> list[int]:
    """Those at which the labels' bands begin, which must be able to make up `bands`."""
    if (ages := first_ages(labels)) is None:
        raise InputError(
            f"{what} must be bands of age that follow one another, such as {', '.join(band_names(bands))}, to go "
            f"with `country` or `bands`. They are {', '.join(map(repr, labels[:20]))}. Rename them."
        )
    if not can_merge(ages, bands):
        wrong = [band for band in bands if band not in ages]
        raise InputError(
            f"{what} cannot give {f'a band that begins at {wrong[0]}' if wrong else 'bands that leave people out'}. "
            f"Begin at {min(ages)}, and choose among {', '.join(map(str, sorted(ages)))}."
        )
    return ages


def _merged(matrix: _Matrix, bands: Sequence[int], populations: Sequence[pd.Series]) -> NDArray[np.float64]:
    """Its rows are weighed by the first of the populations whose bands are narrow enough."""
    ages = _ages(matrix.contacts.index, bands, f"the groups of {matrix.name}")
    contacts, within = matrix.contacts.to_numpy(), membership(ages, bands)
    if len(ages) == len(bands):
        return within @ contacts @ within.T
    for people in populations:
        if can_merge(own := first_ages(people.index) or [], ages):
            narrow = membership(own, ages) @ people.to_numpy()
            if matrix.is_per_capita:  # its columns are averaged too
                return merged_contacts(contacts * narrow, narrow, within) / np.maximum(within @ narrow, 1e-300)
            return merged_contacts(contacts, narrow, within)
    raise InputError(
        f"to merge the bands of {matrix.name}, its rows are averaged by their people. Give `shares` for each of its "
        "bands, or a `country`."
    )


def _relabelled(matrix: _Matrix, names: list[str], sources: Sources) -> NDArray[np.float64]:
    labels = [*matrix.contacts.index]
    if (found := match_labels(labels, names)) is None:
        fix = " To merge narrow bands of age into wider ones, give `bands`." * bool(first_ages(labels))
        raise InputError(
            f"{matrix.name}: its labels {label_difference(labels, names, 'the groups')} Make them the same.{fix}"
        )
    for label, name in [(label, names[i]) for label, i in zip(labels, found, strict=True) if label != names[i]][:1]:
        origin = matrix.given.short_name if matrix.given else "contacts"
        sources.warnings.append(f"{origin}: the label {label!r} is taken for the group {name!r}, and others likewise.")
    order = np.argsort(found)
    return matrix.contacts.to_numpy()[np.ix_(order, order)]


def _published(groups: Groups, sources: Sources) -> tuple[str, pd.Series, dict[str, _Matrix]]:
    """The country's name, its people, and its contacts unless the user has their own."""
    with about("groups", "country"):
        country = PublishedCountry(str(groups.country), sources.mirror)
        people, contacts = country.people(), {} if groups.contacts or groups.matrices else country.contacts()
    key = ("groups", "bands" if groups.bands else "shares")
    return country.name, people, {s: _Matrix(rows, key, "the published contacts") for s, rows in contacts.items()}


def _in_words(groups: Groups, country: str, own: dict[str, _Matrix]) -> str:
    people = "shares as given"
    if groups.needs_places_table:
        people = "each place's own shares"
    elif not groups.shares:
        people = f"the ages of {country} in {YEAR} (UN World Population Prospects 2024)"
    files = dict.fromkeys(m.given.short_name for m in own.values() if m.given and not isinstance(m.given.source, tuple))
    if own:
        return f"{people}, and contacts " + ("from " + ", ".join(files) if files else "as given")
    return f"{people}, and " + (f"contacts in {country} (Prem et al., 2021)" if country else "everybody mixing alike")


def read_groups(groups: Groups, sources: Sources) -> dict[str, Any]:
    if groups.source and groups.is_read:
        return groups.model_dump()
    people, bands = _own_people(groups, sources), groups.bands
    country, national, published = _published(groups, sources) if groups.country else ("", None, {})
    expected = band_names(bands) if bands else []
    own = _own_matrices(groups, expected if people is None else [*people.index], sources)
    matrices = own or published
    labels = next((matrix.contacts.index for matrix in matrices.values()), None)
    if people is None and national is None:
        assert labels is not None
        with about("groups", "shares"):
            people = _from_columns({label: label for label in labels}, sources)
    names = expected or [*(labels if people is None else people.index)]  # type: ignore[misc]
    is_by_age = bool(bands or country)
    if is_by_age:
        with about("groups", "contacts" if people is None else "shares"):
            bands = bands or first_ages(names) or _ages(pd.Index(names), [0, 20, 65], "the groups")
    populations = [
        series for series in (None if people is None else people.sum(axis=1), national) if series is not None
    ]
    contacts = {}
    for setting, matrix in matrices.items():
        with about(*matrix.key):
            contacts[setting] = _merged(matrix, bands, populations) if bands else _relabelled(matrix, names, sources)
    is_own, people = people is not None, populations[0].to_frame() if people is None else people
    with about("groups", "bands" if groups.bands and not is_own else "shares" if groups.shares else "contacts"):
        check_group_names(names)
        counts = people.to_numpy()
        if bands:
            what = "the groups in `shares`" if is_own else "the published ages"
            counts = membership(_ages(people.index, bands, what), bands) @ counts
    shares = counts.sum(axis=1) / counts.sum()
    doubts = []
    for setting, matrix in own.items():
        if matrix.is_per_capita:
            contacts[setting] = contacts[setting] * shares * sources.network.population.sum()
        symmetry = question_symmetry(matrix.given, matrix.contacts.to_numpy(), contacts[setting], shares)
        doubts += symmetry or question_sides(matrix.given, contacts[setting], shares)
    if not doubts and not all(matrix.given and matrix.given.options.rows == "origins" for matrix in own.values()):
        doubts = great_changes(np.sum([*contacts.values()], axis=0), shares, names)
    sources.warnings.extend(doubts)
    if contacts and not any(matrix.any() for matrix in contacts.values()):
        raise SettingError(("groups", "contacts"), "nobody has any contact. Give some that are above 0.")
    totals = counts.sum(axis=0)
    local = np.where(totals > 0, counts / np.where(totals > 0, totals, 1), shares[:, None])
    return groups.model_dump(include={"susceptibility", "infectiousness", "commuting"}) | {
        "shares": dict(zip(names, shares.tolist(), strict=True)),
        "place_shares": local.tolist() if local.shape[1] > 1 else groups.place_shares,
        "matrices": {s: pd.DataFrame(rows, names, names).to_dict("index") for s, rows in contacts.items()},
        "source": _in_words(groups, country, own),
    }
