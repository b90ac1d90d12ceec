"""Numbers as people read them."""

import datetime
import math
from collections.abc import Callable, Sequence

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_PLURALS = {"person": "people"}


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "–"
    if abs(value) >= 1e6:
        scale, word = (1e9, "billion") if abs(value) >= 1e9 else (1e6, "million")
        return f"{value / scale:,.2f} {word}".replace("-", "−")
    return (f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}").replace("-", "−")


def rough(value: float) -> str:
    """To three digits, since a simulation's further ones are chance."""
    return number(float(f"{value:.3g}") + 0.0 if abs(value) >= 0.005 or math.isnan(value) else 0.0)


def time(start_date: str | None, day: float) -> str:
    """A date, in a scenario that has them."""
    if not start_date or math.isnan(day):
        return f"day {number(day)}"
    # The calendar repeats every 400 years, and Python's ends with the year 9999.
    start = datetime.date.fromisoformat(start_date)
    cycles, rest = divmod(start.toordinal() - 1 + math.floor(day + 1e-9), 146_097)
    date = datetime.date.fromordinal(rest + 1)
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year + 400 * cycles}"


def time_span(start_date: str | None, first: float, last: float) -> str:
    early, late = time(start_date, first), time(start_date, last)
    if not start_date:
        return f"{early} to {number(last)}"
    return f"{early.removesuffix(late[-5:])} to {late}"


def percent(share: float) -> str:
    """Nothing short of certainty is rounded to it."""
    if 0 < share < 0.0005 or 0.9995 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return "–" if math.isnan(share) else f"{share:.1%}".replace(".0%", "%").replace("-", "−")


def interval(low: float, high: float, style: Callable[[float], str] = number) -> str:
    return "" if math.isnan(low) else f"{style(low)} to {style(high)}"


def counted(count: str | int, noun: str) -> str:
    """Such as 1 place, or 2 places. The noun agrees with the count as it is shown, so round it first."""
    shown = count if isinstance(count, str) else f"{count:,}"
    return f"{shown} {noun if shown == '1' else _PLURALS.get(noun, noun + 's')}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def printable(text: str) -> str:
    """A user's text for a terminal, where control characters would be commands."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
