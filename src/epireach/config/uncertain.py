"""Numbers that each realisation draws for itself, and numbers that differ by group."""

import math
from collections.abc import Callable, Iterator, Mapping
from statistics import NormalDist
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar

from pydantic import AfterValidator, Discriminator, Field, Tag, create_model, model_validator

from epireach.config.base import Count, Factor, NonNegative, Positive, Probability, Section, problem

Key = tuple[str | int, ...]
T = TypeVar("T")
OWN_KEYS = ("between", "mean", "sd")
_MOST_CUT = 0.01  # of a log-normal, by the largest value that its key may have
# Far beyond any number of an epidemic, and near enough to 1 that products of several neither overflow nor vanish.
SMALLEST, _LARGEST = 1e-30, 1e30
_LARGEST_COUNT = 1e12  # so that its draws fit in 64 bits
_WIDEST = 1e6  # a log-normal's sd, over its mean


class Uncertain(Section):
    """Uniform `between` two numbers, or log-normal with a `mean` and a deviation `sd`."""

    most: ClassVar[float] = math.inf
    counts: ClassVar[str] = ""  # what a whole number counts

    between: Any = None
    mean: Any = None
    sd: Any = None

    @model_validator(mode="after")
    def _is_one_distribution(self) -> Self:
        given = tuple(key for key in OWN_KEYS if getattr(self, key) is not None)
        if given not in (("between",), ("mean", "sd")):
            raise ValueError("an uncertain number is {between: [low, high]} or {mean: …, sd: …}. Give one of them.")
        if self.between and self.between[0] >= self.between[1]:
            raise problem("between", "is an empty range. Give the lower number first and a higher one after it.")
        if not self.between and self.mean <= 0:
            raise problem("mean", "must be above 0, since the number is log-normal.")
        self._check_magnitude()
        if not self.between and self._kept < 1 - _MOST_CUT:
            raise problem(
                "sd", f"puts {1 - self._kept:.1%} of the draws above {self.most:g}. Lower it, or use `between`."
            )
        return self

    def _check_magnitude(self) -> None:
        key, size = ("between", self.between[1]) if self.between else ("mean", self.mean)
        largest = _LARGEST_COUNT if self.counts else _LARGEST
        if not SMALLEST <= size <= largest:
            raise problem(
                key, f"{size:g} is too extreme to compute with. Check its unit, and give {SMALLEST:g} to {largest:g}."
            )
        if not self.between and not SMALLEST <= self.sd / self.mean <= _WIDEST:
            fix = "Lower it, or use `between`." if self.sd > self.mean else "Raise it, or give the mean alone."
            raise problem("sd", f"{self.sd:g} is out of all proportion to the `mean`, {self.mean:g}. {fix}")

    @property
    def logarithm(self) -> NormalDist:
        """Of a log-normal number."""
        variance = math.log1p((self.sd / self.mean) ** 2)
        return NormalDist(math.log(self.mean) - variance / 2, math.sqrt(variance))

    @property
    def _kept(self) -> float:
        return self.logarithm.cdf(math.log(self.most))

    def quantile(self, level: float, whole_people: bool = True) -> float:
        """For a level strictly between 0 and 1."""
        is_whole = self.counts == "stages" or (self.counts == "people" and whole_people)
        if self.between:
            low, high = self.between
            return math.floor(low + level * (high - low + 1)) if is_whole else low + level * (high - low)
        value = math.exp(self.logarithm.inv_cdf(level * self._kept))
        return max(round(value), 1) if is_whole else value


def _form(given: Any) -> str:
    if isinstance(given, Uncertain) or (isinstance(given, Mapping) and not given.keys().isdisjoint(OWN_KEYS)):
        return "[uncertain]"
    return "[groups]" if isinstance(given, Mapping) else "[number]"


def _varying(name: str, number: Any, most: float = math.inf, counts: str = "") -> tuple[Any, Any]:
    """The type of a number that may be uncertain, and of one that may differ by group too."""
    real: Any = Positive if counts else number
    deviation: Any = Annotated[real, Field(gt=0)] | None
    uncertain: Any = create_model(
        f"Uncertain{name}",
        __base__=Uncertain,
        between=(Annotated[list[number], Field(min_length=2, max_length=2)] | None, None),
        mean=(real | None, None),
        sd=(deviation, None),
    )
    uncertain.most, uncertain.counts = most, counts
    globals()[uncertain.__name__] = uncertain  # where pickle looks for it
    either = Annotated[number, Tag("[number]")] | Annotated[uncertain, Tag("[uncertain]")]
    one: Any = Annotated[either, Discriminator(lambda given: _form(given).replace("groups", "uncertain"))]
    each = Annotated[dict[str, one], Field(min_length=1), Tag("[groups]")]
    return one, Annotated[either | each, Discriminator(_form)]


def _can_be_squared(days: float) -> float:
    """A gamma distribution's shape and scale come from the squares of its mean and deviation."""
    if days and not 1e-50 <= days <= 1e100:
        raise ValueError(f"{days:g} is too extreme to compute with. Check its unit, which is the day.")
    return days


if TYPE_CHECKING:  # code reads these only from a section that `with_values` has fixed
    AnyShare = float
    AnyFactor = float
    AnyAmount = float
    AnyBoundedFactor = float
    AnyRate = float
    AnyCases = float
    AnyStages = int
    ByGroup = float | dict[str, float]
    ShareByGroup = ByGroup
    InnerShareByGroup = ByGroup
    PositiveByGroup = ByGroup
    AmountByGroup = ByGroup
    DaysByGroup = ByGroup
    PositiveDaysByGroup = ByGroup
else:
    ByGroup = Any
    AnyShare, ShareByGroup = _varying("Share", Probability, 1.0)
    InnerShareByGroup = _varying("InnerShare", Annotated[Probability, Field(gt=0, lt=1)], 1.0)[1]
    AnyFactor = _varying("Factor", Annotated[Factor, Field(le=1e6)], 1e6)[0]
    AnyBoundedFactor = _varying("BoundedFactor", Annotated[Factor, Field(le=1000)], 1000.0)[0]
    AnyRate = _varying("Rate", Annotated[NonNegative, Field(le=1e4)], 1e4)[0]
    AnyAmount, AmountByGroup = _varying("Amount", NonNegative)
    PositiveByGroup = _varying("Positive", Positive)[1]
    DaysByGroup = _varying("Days", Annotated[NonNegative, AfterValidator(_can_be_squared)])[1]
    PositiveDaysByGroup = _varying("PositiveDays", Annotated[Positive, AfterValidator(_can_be_squared)])[1]
    AnyCases = _varying("Cases", Count, counts="people")[0]
    AnyStages = _varying("Stages", Annotated[Count, Field(le=100)], 100.0, "stages")[0]


def of_group(value: ByGroup, group: str | None) -> float:
    """With no group named, any group's."""
    if not isinstance(value, dict):
        return value
    return next(iter(value.values())) if group is None else value[group]


def _parts(value: Any) -> Iterator[tuple[str | int, str | int, Any]]:
    """Each part's key in the config, its name in the code, and the part."""
    if isinstance(value, Section):
        yield from (
            (field.alias or name, name, getattr(value, name)) for name, field in type(value).model_fields.items()
        )
    elif isinstance(value, dict | list):
        yield from ((key, key, part) for key, part in (value.items() if isinstance(value, dict) else enumerate(value)))


def uncertain_numbers(value: Any, key: Key = ()) -> dict[Key, Uncertain]:
    if isinstance(value, Uncertain):
        return {key: value}
    found: dict[Key, Uncertain] = {}
    for step, _, part in _parts(value):
        if isinstance(part, Section | dict | list):
            found |= uncertain_numbers(part, (*key, step))
    return found


def with_values(section: T, values: Mapping[Key, float]) -> T:
    """A copy with these numbers at their keys. It is not checked again."""
    if not values:
        return section
    if () in values:
        return values[()]  # type: ignore[return-value]
    steps = {key[0] for key in values}
    changed: dict[Any, Any] = {
        name: with_values(part, {key[1:]: value for key, value in values.items() if key[0] == step})
        for step, name, part in _parts(section)
        if step in steps
    }
    if isinstance(section, Section):
        return section.model_copy(update=changed)
    if isinstance(section, dict):
        return section | changed  # type: ignore[return-value]
    return [changed.get(position, part) for position, _, part in _parts(section)]  # type: ignore[return-value]


def at_level(section: T, level: float | Callable[[Key], float] = 0.5, whole_people: bool = True) -> T:
    """With each uncertain number at a quantile: by default, its median."""
    levels = level if callable(level) else lambda _: level
    numbers = uncertain_numbers(section)
    return with_values(section, {key: number.quantile(levels(key), whole_people) for key, number in numbers.items()})


def key_path(key: Key) -> str:
    """As the table `parameters` names it, such as model.r0 or imports.0.per_day."""
    return ".".join(map(str, key))
