"""Numbers as people read them."""

import math
from collections.abc import Callable, Sequence


def number(value: float, digits: int = 3) -> str:
    if math.isnan(value):
        return "–"
    if abs(value) >= 1e6:
        scale, word = (1e9, "billion") if abs(value) >= 1e9 else (1e6, "million")
        return f"{value / scale:,.2f} {word}".replace("-", "−")
    return (f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:.{digits}g}").replace("-", "−")


def percent(share: float) -> str:
    """Nothing short of certainty is rounded to it."""
    if 0 < share < 0.0005 or 0.9995 < share < 1:
        return "<0.1%" if share < 0.5 else ">99.9%"
    return "–" if math.isnan(share) else f"{share:.1%}".replace(".0%", "%").replace("-", "−")


def interval(low: float, high: float, style: Callable[[float], str] = number) -> str:
    return "" if math.isnan(low) else f"{style(low)} to {style(high)}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def printable(text: str) -> str:
    """A user's text for a terminal, where control characters would be commands."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
