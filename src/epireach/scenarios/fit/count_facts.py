"""What was read for a series, in words, for `epireach check` and the page."""

from collections.abc import Iterator, Sequence

import pandas as pd

from epireach.config.fit import Series
from epireach.files.surveillance.case_tables import EVERY, CaseRows
from epireach.scenarios.dates import dates_of
from epireach.scenarios.planning.plan import Plan

_LISTED = 8


def day_words(plan: Plan, day: float, is_dated: bool = True) -> str:
    start = plan.question.start_date
    date = str(dates_of(start, day).astype("M8[D]")) if start and abs(day) < 1e6 else ""
    return date if date and is_dated else f"day {day:g}" + f" ({date})" * bool(date)


def _some(names: Sequence[str], count: int = 0, most: int = _LISTED) -> str:
    more = max(count, len(names)) - most
    return ", ".join(name[:60] for name in names[:most]) + f" and {more:,} more" * (more > 0)


def _covered(plan: Plan, read: CaseRows, rows: pd.DataFrame, kind: str) -> str:
    if kind == "now":
        return "each is the number as its date begins" if read.is_dated else "each is the number at that time"
    first, lengths = rows.loc[rows.day.idxmin()], (rows.day - rows.since)[rows.since >= 0]
    since = max(first.since, 0)
    days = f"{day_words(plan, since)} to {day_words(plan, first.day - 1)}"
    days = days if first.day - since > 1 else day_words(plan, since)
    own = f"the first covers {days if read.is_dated else f'the time from day {since:g} to day {first.day:g}'}"
    own += ", with the first cases" * bool(first.since < 0)
    if lengths.empty:
        return own
    usual = f"{lengths.min():g}" + f" to {lengths.max():g}" * bool(lengths.max() > lengths.min())
    side = "begin" if read.table.options.dated_by == "start" else "end"
    unit = read.unit.removesuffix("s")
    each = f"{usual} day(s) that {side} on its {'date' if read.is_dated else 'day'}" if usual != "1" else "1 day"
    each += f" (its {unit})" * (unit not in ("date", "day"))
    return f"each covers {each}, and {own}"


def _cells(plan: Plan, rows: pd.DataFrame, groups: Sequence[str]) -> str:
    places, network = sorted(rows.place.unique()), plan.network
    named = ["the whole network" if own == EVERY else network.label(int(own)) for own in places[:_LISTED]]
    count = f"{sum(own != EVERY for own in places):,} of {len(network):,}: " * (len(places) > 1)
    members = ["everybody" if own == EVERY else groups[own] for own in sorted(rows.group.unique())]
    return f"place: {count}{_some(named, len(places))}; group: {_some(members)}"


def _columns(read: CaseRows) -> str:
    parts = [f"{role} from {_some([*map(repr, titles)], most=4)}" for role, titles in read.used.items()]
    parts += ["each row is one case"] * read.table.options.line_list
    return f"{'; '.join(parts)}. Not used: {_some([*map(repr, read.unused)], most=40) or 'none'}"


def series_facts(
    plan: Plan,
    name: str,
    series: Series,
    read: CaseRows,
    rows: pd.DataFrame,
    groups: Sequence[str],
    left_out: dict[str, int],
) -> Iterator[tuple[str, str]]:
    """A topic and its words, for each line. `left_out` counts what was read but is not fitted, by the reason."""
    first, last = (day_words(plan, day, read.is_dated) for day in (rows.written_day.min(), rows.written_day.max()))
    file = read.table.name.replace("\\", "/").rpartition("/")[2]
    kinds = {
        "unknown": rows["count"].isna() & rows.at_most.isna(),
        "suppressed, and fitted as a range": rows.at_most.notna(),
        "held out and scored": rows.held_out,
    }
    some = "".join(f"; {own.sum():,} {words}" for words, own in kinds.items() if own.any())
    noise = series.noise.replace("_", " ").replace("poisson", "Poisson")
    total = f"total {rows['count'].sum():,.12g}" + f", largest {rows['count'].max():,.12g}" * (series.kind == "now")
    yield (
        f"Counts of {name}",
        f"{file}, fitted to {series.quantity} (`kind: {series.kind}`) with {noise} noise; {len(rows):,} row(s) from "
        f"{first} to {last}; {_covered(plan, read, rows, series.kind)}; {_cells(plan, rows, groups)}; {total}{some}",
    )
    yield f"Columns of {name}", _columns(read)
    if read.release:
        yield f"Release of {name}", read.release
    if reasons := [f"{count:,} row(s) {reason}" for reason, count in (read.left_out | left_out).items() if count]:
        yield f"Left out of {name}", "; ".join(reasons)
