"""Dates in a scenario. Each becomes its day, counted from `start_date`."""

import datetime
import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from epireach.config.base import problem
from epireach.config.uncertain import Key

TWINS = {f"{start}date": f"{start}day" for start in ("", "from_", "to_", "peak_", "until_")}
# Where dates may stand. A * is any item of a list or a mapping.
_SECTIONS = ("imports.*", "measures.*", "variants.*.*", "seasonality", "fit", "fit.*")


def as_date(value: Any) -> datetime.date:
    found = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)([ T]00:00(:00(\.0*)?)?)?", str(value).strip())
    try:
        return datetime.date(*map(int, found.groups()[:3] if found else (0, 0, 0)))
    except ValueError:
        raise ValueError(f"{str(value)[:60]!r} is not a date. Write year-month-day, as in 2020-02-01.") from None


Date = Annotated[str, BeforeValidator(lambda value: as_date(value).isoformat())]  # text, since jobs are told in JSON


def _day(value: Any, start: datetime.date, key: Key) -> Any:
    if isinstance(value, Mapping):
        if not isinstance(value.get("between"), list) or len(value) > 1:
            raise problem(key, "an uncertain date is {between: [first, last]}. Give that, or one date.")
        return {"between": [_day(end, start, key) for end in value["between"]]}
    try:
        day = (as_date(value) - start).days
    except ValueError as error:
        raise problem(key, str(error)) from None
    if day < 0 and key[-1] != "peak_date":
        raise problem(key, f"{value} is before `start_date`, {start}. Change one of them.")
    return day


def _check_order(section: Mapping[str, Any], days: Mapping[str, Any], key: Key) -> None:
    """Here, where the dates are still as they were written."""
    end, rule = ("until_", "on or after") if key[0] == "fit" else ("to_", "after")
    try:
        length = float(days[f"{end}day"]) - float(days["from_day"])
    except (KeyError, TypeError, ValueError):  # one is not given, or is uncertain
        return
    if length < 0 or (length == 0 and end == "to_"):
        first, last = (f"{side}date" if section.get(f"{side}date") else f"{side}day" for side in ("from_", end))
        raise problem((*key, last), f"must be {rule} `{first}`, which is {section[first]}. Change one of them.")


def _converted(section: Mapping[str, Any], start: datetime.date | None, key: Key) -> dict[str, Any]:
    twins = {name for name in TWINS if name != "date" or key[0] == "imports"}
    converted = {name: value for name, value in section.items() if name not in twins}
    for name in (name for name in section if name in twins and section[name] is not None):
        if start is None:
            raise problem((*key, name), f"a date needs the scenario's `start_date`. Add it, or give `{TWINS[name]}`.")
        if section.get(TWINS[name]) is not None:
            raise problem((*key, name), f"says the same as `{TWINS[name]}`. Remove one.")
        converted[TWINS[name]] = _day(section[name], start, (*key, name))
    if twins & section.keys() or key[0] == "fit":
        _check_order(section, converted, key)
    return converted


def _within(value: Any, steps: list[str], start: datetime.date | None, key: Key) -> Any:
    if not steps:
        return _converted(value, start, key) if isinstance(value, Mapping) else value
    if isinstance(value, list | tuple) and steps[0] == "*":
        return [_within(part, steps[1:], start, (*key, number)) for number, part in enumerate(value)]
    if isinstance(value, Mapping) and (steps[0] != "*" or len(steps) > 1):
        return {
            name: _within(part, steps[1:], start, (*key, name)) if steps[0] in ("*", name) else part
            for name, part in value.items()
        }
    return value


def dates_as_days(scenario: Any) -> Any:
    """Of a scenario as it was written."""
    given = scenario.get("start_date") if isinstance(scenario, Mapping) else None
    try:
        start = None if given is None else as_date(given)
    except ValueError as error:
        raise problem("start_date", str(error)) from None
    for section in _SECTIONS:
        scenario = _within(scenario, section.split("."), start, ())
    return scenario
