"""Factors that look like percentages without their sign."""

from collections.abc import Iterator

from epireach.config.scenarios import Question
from epireach.config.uncertain import Uncertain, key_path

_UNLIKELY_FACTOR = 10
_UNLIKELY_SPREAD = 5  # times the mean


def factor_doubts(question: Question) -> Iterator[str]:
    for key, measure in question.keyed_measures():
        for name in ("transmission", "travel"):
            number = getattr(measure, name)
            factor = max(number.between or [number.mean]) if isinstance(number, Uncertain) else number or 0
            if factor >= _UNLIKELY_FACTOR:
                yield (
                    f"{key_path((*key, name))}: {factor:g} multiplies {name} by {factor:g}. For {factor:g}% of the "
                    f"usual {name}, write {factor:g}% or {factor / 100:g}."
                )
    for key, number in question.uncertain.items():
        if not number.between and number.mean <= 1 <= number.sd and number.sd >= _UNLIKELY_SPREAD * number.mean:
            yield (
                f"{key_path(key)}: the `sd`, {number.sd:g}, is {number.sd / number.mean:.3g} times the `mean`, so half "
                f"of the draws are below {number.quantile(0.5):.2g}. If it is a percentage, write {number.sd:g}%."
            )
