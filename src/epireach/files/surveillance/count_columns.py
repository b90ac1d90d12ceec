"""Which columns of a table of counts hold its dates, counts, places, groups and releases.

The keys come first, then the usual titles, then the values. Where those leave a choice, the user makes it.
"""

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epireach.errors import InputError
from epireach.files.surveillance.count_labels import PlaceFinder, find_groups
from epireach.files.surveillance.counts import is_count
from epireach.files.tables.advice import Fix, FixableError
from epireach.files.tables.cells import MISSING
from epireach.files.tables.dates import is_date, is_serial, year_week
from epireach.files.tables.filters import WHERE
from epireach.files.tables.given import Given, LeadingWarning
from epireach.files.tables.headers import folded
from epireach.files.tables.reader import Table
from epireach.networks.countries import country_codes
from epireach.networks.network import Network

TITLES = {
    "day": ["days", "t", "time"],
    "date": ["data", "datum", "fecha", "week ending", "week end date", "target end date", "report date"],
    "week": ["weeks", "wk", "week number", "week no", "woche", "kw", "semaine", "semana", "settimana"],
    "count": ["counts", "cases", "value", "observation"],
    "place": ["location", "place id", "id"],
    "group": ["age group"],
    "as_of": ["data as of", "as of date", "issue", "issue date", "release", "release date", "datenstand"],
}
TIMES = ("day", "date", "week")
ROW_NAMES = ("", "index", "unnamed:0")

_SAMPLE = 40  # distinct values, by which a column's kind is judged
_MOST_AGES = 200
_NO_PLACE = re.compile(r"sex|gender|geschlecht|status|^(cl)?age|outcome|^notes?$|comment|remark")
_YEAR = re.compile(r"(iso|mmwr|epi|melde|report(ing)?)?(year|jahr)|yr|ann[oé]e?|año")
_MONTH = re.compile(r"month|monat|mes[e]?|mois")
_WEEK = re.compile(r"week|woche|^wk|^kw|semaine|semana|settimana")
_START = re.compile(r"start|begin|commenc")
_END = re.compile(r"end|ende")
AREA = re.compile(
    r"fips|geoid|nuts|^ags$|location|place|region|state|county|district|subpop|provinc|municipal|kreis|bundesland"
    r"|canton|prefecture|jurisdiction|geograph|^area(name|code)?$|^(dep|reg|city|town)$|d[eé]partement"
)
_CODE = re.compile(rf"code|codice|^id|id$|{AREA.pattern}")
_NATION = re.compile(r"country|nation|^stato$|^iso|^land$|^pays$")
_COUNT = re.compile(r"^new|cases|deaths|count$")
_NO_COUNT = re.compile(
    r"^(lat|long?|lng|latitude|longitude|age|alter|uid|record|row|day|tag|quarter|season|horizon)$|^pop|^idx?$"
    r"|fips|geoid|code|codice|population|bevoelkerung|rate|incidence|inzidenz|percent|%|per(million|100|thousand)"
)


@dataclass(frozen=True)
class Wanted:
    """What the scenario says of a table of counts."""

    network: Network
    groups: Sequence[str]
    start: datetime.date | None
    days: float  # of the run
    quantity: str
    kind: str
    place: int | None = None  # if the series has these keys
    group: int | None = None
    total: str | None = None  # the label of the whole network
    reference_date: datetime.date | None = None  # later releases are not seen


def shown(titles: Sequence[str], most: int = 12) -> str:
    return ", ".join(repr(title[:40]) for title in titles[:most]) + ", …" * (len(titles) > most)


class Columns:
    """`roles` gives each role's positions in the file. A wide table has `spread` in the place of `count`."""

    def __init__(self, table: Table, given: Given, wanted: Wanted) -> None:
        self.table, self.given, self.wanted, self.options = table, given, wanted, given.options
        self.roles = {role: own for role, own in table.header.roles.items() if not role.startswith(WHERE)}
        self.named = {*self.roles}
        self.by_values: set[str] = set()  # the roles that only the values have shown
        self.spread: list[int] = []
        self.spread_role = ""
        self.places = PlaceFinder(wanted.network, self.options.ids)
        self._titles = [*table.titles, *[""] * (len(table.header.names) - len(table.titles))]
        self._words = [*map(folded, self._titles)]
        self._values: dict[int, list[str]] = {}

    def cells(self, column: int) -> pd.Series:
        return self.table.cells[self.table.header.names[column]]

    def values(self, column: int) -> list[str]:
        """The distinct ones that are not missing."""
        if column not in self._values:
            self._values[column] = [cell for cell in self.cells(column).unique().tolist() if cell not in MISSING]
        return self._values[column]

    def title(self, column: int) -> str:
        return self.table.title(column)

    def word(self, column: int) -> str:
        """The title, without case, spaces and signs."""
        return self._words[column]

    @property
    def free(self) -> list[int]:
        taken = {*self.spread, *(column for own in self.roles.values() for column in own)}
        return [column for column in range(len(self.table.header.names)) if column not in taken]

    def holds(self, column: int, is_such: Callable[[str], object]) -> bool:
        """Whether most values are such. One slip must be reported as a slip, not hide the column."""
        sample = self.values(column)[:_SAMPLE]
        return 2 * sum(bool(is_such(cell)) for cell in sample) > len(sample)

    def has_dates(self, column: int) -> bool:
        is_called_so = re.search("dat[eu]|day|week|onset|report|asof|issue|release", self.word(column))
        return self.holds(column, is_date) or bool(is_called_so and self.holds(column, is_serial))

    def has_year_weeks(self, column: int) -> bool:
        """Or years and months, which look the same."""
        is_called_so = _WEEK.search(self.word(column)) or re.search("month", self.word(column))
        return self.holds(column, lambda cell: (week := year_week(cell)) and (week[2] or is_called_so))

    def is_about_time(self, column: int) -> bool:
        word = self.word(column)
        is_part = _YEAR.fullmatch(word) or _MONTH.fullmatch(word) or re.fullmatch(r"(iso|mmwr|epi)?week|day", word)
        return bool(is_part) or self.has_dates(column) or self.has_year_weeks(column)

    def _titled(self, role: str) -> list[int]:
        """The columns with the role's own name, or else with its other titles."""
        own = [i for i in self.free if self.word(i) == folded(role)]
        others = {*map(folded, TITLES[role])}
        return own or [i for i in self.free if self.word(i) in others and i not in self._named_as_places]

    @cached_property
    def _named_as_places(self) -> set[int]:
        """In a column for each place, ID is Idaho and KW is Kuwait."""
        found = np.flatnonzero(pd.Index(self._titles, dtype="str").isin(self.wanted.network.ids))
        return {*found.tolist()} if len(found) > 1 else set()

    def _matching(self, pattern: re.Pattern[str]) -> list[int]:
        return [i for i in self.free if pattern.fullmatch(self.word(i))]

    def _numbers(self, column: int) -> pd.Series:
        return pd.to_numeric(self.cells(column), errors="coerce")

    def doubt(self, text: str) -> None:
        self.table.warnings.append(LeadingWarning(f"{self.given.short_name}: {text}"))

    def _choice(self, role: str, columns: list[int], what: str) -> InputError:
        return InputError(
            f"{self.table.name}: the columns {shown([*map(self.title, columns)], 30)} may each hold the {what}. Say "
            f"which to read, as in {self.given.fix(columns={role: 'COLUMN'})}."
        )

    def _take(self, role: str, columns: list[int], what: str) -> None:
        if len(columns) > 1:
            raise self._choice(role, columns, what)
        if columns:
            self.roles[role] = columns

    def releases(self) -> list[int]:
        """The unused columns that date releases."""
        return [
            i
            for i in self._titled("as_of")
            if self.values(i) and (self.word(i) == "asof" or self.has_dates(i) or self.holds(i, year_week))
        ]

    def assign(self) -> None:
        if "as_of" not in self.roles and not self.options.line_list:
            self._take("as_of", self.releases(), "date of each release")
        self._assign_time()
        self._assign_count()
        for role in ("place", "group"):
            if role not in self.roles and role != self.spread_role:
                self._assign_labels(role)
        if "count" not in self.roles and not self.spread and not self.options.line_list:
            raise self._no_count()

    # Time

    def _is_day_of_month(self, day: int, dated: list[int]) -> bool:
        days = self._numbers(day)
        if not days.between(1, 31).all():
            return False
        if self._matching(_MONTH) and (dated or self._matching(_YEAR)):
            return True
        return any(
            all(
                own in map(int, re.findall(r"\d+", date))
                for own, date in zip(days[:_SAMPLE], self.cells(i), strict=False)
            )
            for i in dated
        )

    def _weeks_of_years(self) -> list[list[int]]:
        """Each way to read a year and a week: one column, or two."""
        if joined := [[i] for i in self.free if self.has_year_weeks(i)]:
            return joined
        weeks = [i for i in self.free if _WEEK.search(self.word(i)) or self.word(i) in TITLES["week"]]
        weeks = [i for i in weeks if self._numbers(i).dropna().between(1, 53).all() and self.values(i)]
        return [[year, week] for year in self._matching(_YEAR) for week in weeks[:1]]

    def _refuse_weeks_as_days(self, day: int) -> None:
        if _WEEK.search(self.word(day)) and np.diff(np.unique(self._numbers(day).dropna())).tolist().count(1):
            title, years = self.title(day), [*map(self.title, self._matching(_YEAR)[:1])]
            fix = Fix("If week k ends on day 7k", {"columns": {"day": None, "week": title}})
            if years or self.has_year_weeks(day):
                date = [*years, title] if not self.has_year_weeks(day) else title
                fix = Fix("If they are weeks of the year", {"columns": {"day": None, "date": date}})
            raise FixableError(f"{self.table.name}: the column {title!r} numbers weeks, not days.", fix)

    def _assign_time(self) -> None:
        if self.named & {*TIMES}:
            if "date" in self.named:
                self.roles.pop("day", None)
            elif "day" in self.named and not self.has_dates(self.roles["day"][0]):
                self._refuse_weeks_as_days(self.roles["day"][0])
            return
        titled, dated = self._titled("date"), [i for i in self.free if self.has_dates(i)]
        days = [i for i in self._titled("day") if i not in dated and self.holds(i, is_count)]
        if dated and self.wanted.start:  # beside dates, T is Santé publique France's number of tests
            days = [i for i in days if self._titles[i] != "T"]
        titled = titled or [i for i in self._titled("day") if i in dated]
        weeks = self._weeks_of_years()
        if is_split := bool(days) and self._is_day_of_month(days[0], dated):
            days, day_of_month = [], days[0]
        if self.options.weeks and len(weeks) == 1:
            self.roles["date"] = weeks[0]
        elif days and not (titled and self.wanted.start):
            self._take("day", days, "days")
        elif titled:
            self._take("date", titled, "dates")
            self.roles |= {"day": days} if len(days) == 1 else {}  # to be compared with the dates
        elif len(by_title := [i for i in self.free if self._is_time_title(i)]) > 1:
            self.spread, self.spread_role = by_title, "date"
        elif dated:
            self._assign_dates(dated, weeks)
        elif is_split:
            self.roles["date"] = [self._matching(_YEAR)[0], self._matching(_MONTH)[0], day_of_month]
        elif weeks:
            if len(weeks) > 1:
                raise self._choice("date", [own[0] for own in weeks], "weeks")
            self.roles["date"] = weeks[0]
        elif numbered := self._titled("week"):
            self._take("week", numbered, "weeks")
        else:
            raise InputError(
                f"{self.table.name} has no column of dates, days or weeks. Its columns are "
                f"{shown([*map(self.title, self.free)], 30)}. Name one under `columns` as `date`, `day` or `week`, as "
                f"in {self.given.fix(columns={'date': 'COLUMN'})}."
            )

    def _is_time_title(self, column: int) -> bool:
        title = self._titles[column]
        week = year_week(title)
        is_in_series = is_serial(title) and any(str(int(title[:5]) + step) in self._words for step in (-7, -1, 1, 7))
        return is_date(title) or is_in_series or bool(week and (week[2] or self.options.weeks or "-" in title))

    def _assign_dates(self, dated: list[int], weeks: list[list[int]]) -> None:
        """From columns with no usual title. One that never changes says when the file was made."""
        changing = [i for i in dated if len(self.values(i)) > 1]
        if not changing and len(weeks) == 1 and len(self.values(weeks[0][-1])) > 1:
            self.roles["date"] = weeks[0]
            return
        dated = changing or dated
        starts, ends = ([i for i in dated if side.search(self.word(i))] for side in (_START, _END))
        if len(dated) == 2 and len(starts) == len(ends) == 1:
            dated = starts if self.options.dated_by == "start" else ends
        elif dated == starts and len(dated) == 1 and not self.options.dated_by and not self.options.line_list:
            raise FixableError(
                f"{self.table.name}: its dates are in {self.title(starts[0])!r}, but a count is dated by its last day.",
                Fix("If each date begins the days that its row covers", {"dated_by": "start"}),
            )
        self._take("date", dated, "dates")

    # Counts

    def _is_quantity(self, column: int) -> bool:
        """A compartment's letter must match in case too: `i` and `t` are seldom counts."""
        quantity = self.wanted.quantity
        return self._titles[column] == quantity or (len(quantity) > 2 and self.word(column) == folded(quantity))

    def is_like_quantity(self, column: int) -> bool:
        """Such as new_deaths for deaths, or hospitalised for hospital."""
        stem = folded(self.wanted.quantity).removesuffix("s")[:6]
        return len(stem) > 2 and stem in self.word(column)

    def _assign_count(self) -> None:
        if "count" in self.roles or self.spread or self.options.line_list:
            return
        exact = [i for i in self.free if self.word(i) == "count"]
        by_quantity = [i for i in self.free if self._is_quantity(i) and self.holds(i, is_count)]
        self._take("count", exact or by_quantity or self._titled("count"), "counts")
        if "count" in self.roles:
            return
        rest = [i for i in self.free if self.word(i) not in ROW_NAMES and not self.is_about_time(i)]
        labelling = {*self._titled("place"), *self._titled("group")}
        rest = [i for i in rest if i not in labelling]
        labels = [self._titles[i] for i in rest]
        has_column = {role: role in self.roles or bool(self._titled(role)) for role in ("place", "group")}
        if rest and not has_column["group"] and (find_groups(labels, self.wanted.groups) >= -1).all():
            is_group = find_groups(labels, self.wanted.groups) >= 0
            self.spread, self.spread_role = (rest, "group") if is_group.any() else ([], "")
        if (
            rest
            and not self.spread
            and not has_column["place"]
            and (self.places.find(labels, any_case=False) >= 0).any()
        ):
            self.spread, self.spread_role = rest, "place"

    def _is_padded(self, column: int) -> bool:
        """With leading zeros, which codes have and counts have not."""
        return any(re.fullmatch(r"0\d+", cell) for cell in self.values(column)[:_SAMPLE])

    @cached_property
    def count_candidates(self) -> list[int]:
        """The unused columns whose values could be counts of cases."""
        found = []
        for column in self.free:
            word = self.word(column)
            if not self.holds(column, is_count) or self.is_about_time(column) or _NO_COUNT.search(word):
                continue
            numbers = self._numbers(column).dropna()
            is_row_number = len(numbers) > 2 and numbers.iloc[0] <= 1 and (numbers.diff()[1:] == 1).all()
            is_constant = len(self.table) > 2 and len(self.values(column)) == 1
            is_id = word in ROW_NAMES or re.search("(?<!cov)id$", word) or self._is_padded(column)
            if not is_id and (
                _COUNT.search(word) or self.is_like_quantity(column) or not (is_row_number or is_constant)
            ):
                found.append(column)
        whole = [i for i in found if (self._numbers(i).dropna() % 1 == 0).all()]
        return whole or found

    def _running_totals(self, columns: list[int]) -> dict[int, int]:
        """For each column that is the running total of another, in either order of rows, that other."""
        numbers = {i: self._numbers(i).to_numpy(float)[:2000] for i in columns[:60]}
        totals = {}
        for total, running in numbers.items():
            steps = np.diff(running)
            for new, counts in numbers.items():
                for signed, own in ((steps, counts[1:]), (-steps, counts[:-1])):
                    if new != total and (own > 0).sum() > 1 and (signed == own)[own > 0].mean() > 0.8:
                        totals[total] = new
        return totals

    def _likely_counts(self) -> list[int]:
        """Narrowed by the series' `kind` and `quantity`, as far as the values and titles show them."""
        found = self.count_candidates
        totals, words = self._running_totals(found), {*map(self.word, found)}
        called_total = [i for i in found if re.sub("^total", "new", self.word(i), count=1) in words - {self.word(i)}]
        called_total += [i for i in found if "cum" in self.word(i)]
        unfit = {"cumulative": [*totals.values()], "new": [*totals, *called_total], "now": []}[self.wanted.kind]
        alike = [i for i in found if self.is_like_quantity(i)] or found
        return [i for i in alike if i not in unfit] or found

    def _no_count(self) -> InputError:
        start = f"{self.table.name} has no column `count`, and not one for each place or group."
        line_list = Fix("If each row is one case", {"line_list": True})
        if not (likely := self._likely_counts()):
            return FixableError(f"{start} None of its others holds counts.", line_list)
        # A table of counts has as many rows for each date, and a line list has not.
        times = [self.table.header.names[i] for role in TIMES for i in self.roles.get(role, ())]
        rows_a_date = self.table.cells.groupby(times).size()
        others = [line_list] * bool(rows_a_date.value_counts(normalize=True).max() < 0.7)
        if len(likely) == 1:
            title = self.title(likely[0])
            return FixableError(start, Fix(f"If {title!r} holds the counts", {"columns": {"count": title}}), *others)
        titles = [*map(self.title, dict.fromkeys([*likely, *self.count_candidates]))]
        return FixableError(
            f"{start} Any of {shown(titles, 30)} may hold them. Say which, as in "
            f"{self.given.fix(columns={'count': 'COLUMN'})}.",
            *others,
            is_open=True,
        )

    # Places and groups

    def _found(self, role: str, labels: Sequence[str]) -> np.ndarray:
        return self.places.find(labels) if role == "place" else find_groups(labels, self.wanted.groups)

    def labels(self, column: int) -> list[str]:
        """The distinct ones that are not blank: NA is Naples and Namibia."""
        return [cell for cell in self.cells(column).unique().tolist() if cell]

    def _are_codes(self, column: int) -> bool:
        """Whether figures stand for places: by their title, or as ids that no count would match by chance."""
        labels = self.labels(column)
        is_telling = self._is_padded(column) or min(map(len, labels)) > 4
        return bool(
            _CODE.search(self.word(column))
            or (is_telling and self.wanted.network.ids.isin(labels).sum() == len(labels))
        )

    def has_month(self) -> bool:
        return bool(self._matching(_MONTH))

    def _evidence(self, role: str, column: int) -> int:
        """How many places or groups the column names, if that is too many for chance."""
        labels, word = self.labels(column), self.word(column)
        if not labels or (role == "group" and len(labels) > _MOST_AGES) or self.is_about_time(column):
            return 0
        is_figures = self.holds(column, lambda cell: re.fullmatch(r"[-\d.,]+(?<!-)", cell) and "-" not in cell[1:])
        if is_figures and not (self._are_codes(column) if role == "place" else "age" in word):
            return 0
        is_blank = self.cells(column) == ""
        if is_blank.iloc[0] and is_blank.mean() > 0.5 and not _CODE.search(word) and not self.options.line_list:
            return 0  # remarks on a few rows
        is_letters = all(len(label) == 1 for label in labels) and not _CODE.search(word)
        if role == "place" and (is_letters or _NO_PLACE.search(word)):
            return 0
        if word in ("id", "caseid") and (self.options.line_list or "count" not in self.roles) and is_figures:
            return 0
        if role == "place" and len(labels) == 1 and _NATION.search(word) and not self.options.where:
            return 0
        found = self._found(role, labels)
        named = len({*found[found >= 0]})
        there_are = len(self.wanted.network if role == "place" else self.wanted.groups)
        return named if 2 * named >= min(len(labels), there_are) else 0

    def _assign_labels(self, role: str) -> None:
        key = getattr(self.wanted, role)
        titled = [i for i in self._titled(role) if self.word(i) != "id" or self._is_place_id(i)]
        scores = {i: score for i in self.free if (score := self._evidence(role, i))}
        matching = [i for i in titled if i in scores or (self._found(role, self.labels(i)) >= 0).any()]
        if titled and (matching or not scores):
            if matching or not self._says_nothing(role, titled[0]):
                self.roles[role] = (matching or titled)[:1]
        elif scores:
            self._assign_by_values(role, [i for i in scores if scores[i] == max(scores.values())], key)
        elif role == "place" and key is None:
            self._question_countries()

    def _says_nothing(self, role: str, column: int) -> bool:
        """Whether a column with a usual title, but none of the scenario's places or groups, can be passed over."""
        if role == "group" and not self.wanted.groups and (self.options.repeats or self.options.line_list):
            return True
        has_no_choice = len(self.wanted.network) == 1 if role == "place" else self._is_filtered(column)
        return len(self.labels(column)) == 1 and (has_no_choice or getattr(self.wanted, role) is not None)

    def _is_filtered(self, column: int) -> bool:
        return any(column in self.table.header.roles[WHERE + name] for name in self.options.where)

    def _is_place_id(self, column: int) -> bool:
        """In a line list, `id` is the case's."""
        is_of_cases = self.options.line_list or not ("count" in self.roles or self.spread)
        return not is_of_cases and bool((self.places.find(self.labels(column)) >= 0).any())

    def _assign_by_values(self, role: str, best: list[int], key: int | None) -> None:
        column, network = best[0], self.wanted.network
        labels, title = self.labels(column), self.title(column)
        found = self._found(role, labels)
        everything = len(network if role == "place" else self.wanted.groups)
        if key is not None:
            if key >= 0 and (found != key).any():
                self.doubt(f"the column {title!r} names {shown(labels, 4)}, but the series' `{role}` is another.")
        elif self.options.repeats and len(labels) > 1:
            if (found < 0).any() or len({*found}) < everything:
                self.doubt(
                    f"the rows of {shown(labels, 4)} in the column {title!r} are added up as the counts of all {role}s "
                    f"together, but these are not just the scenario's {role}s. To fit each its own, write "
                    f"{self.given.fix(columns={role: title})}. To confirm the sum, give the series `{role}: all`."
                )
        elif len(labels) > 1 or everything > 1:
            first = self._positions(role, column)
            if any(((own := self._positions(role, i)) != first)[(own >= 0) & (first >= 0)].any() for i in best[1:]):
                raise self._choice(role, best, f"{role}s")
            self.roles[role] = [column]
            self.by_values.add(role)
            if len(labels) == 1:
                self.table.warnings.append(
                    f"{self.given.short_name}: the counts are fitted to the {role} {labels[0][:60]!r} alone, since the "
                    f"column {title!r} names it. To confirm that, write {self.given.fix(columns={role: title})}. If "
                    f"they are of all {role}s together, give the series `{role}: all`."
                )

    def _positions(self, role: str, column: int) -> np.ndarray:
        codes, labels = pd.factorize(self.cells(column))
        return self._found(role, labels.tolist())[codes]

    def _question_countries(self) -> None:
        """The counts of one country, on a network of several."""
        places = self.wanted.network.places
        if "country" not in places or places.country.nunique() < 2:
            return
        for column in (i for i in self.free if _NATION.search(self.word(i)) and len(self.labels(i)) == 1):
            if country_codes(pd.Series(self.labels(column))).notna().all():
                self.doubt(
                    f"the column {self.title(column)!r} names the country {self.labels(column)[0]!r}, but the counts "
                    "are fitted to the whole network, which has several. Give the series a `place`, or `place: all`."
                )
                return
