"""What every section of the config is made of."""

import re
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from epireach.config.yaml_text import Text
from epireach.errors import suggestion


def problem(key: str | tuple[str | int, ...], message: str) -> PydanticCustomError:
    """For a section's validator to raise: an error about one of the section's keys."""
    path = (key,) if isinstance(key, str) else key
    return PydanticCustomError("problem", "{message}", {"message": message, "path": path})


def check_probability(key: tuple[str, ...], rate: float, step_days: float) -> None:
    if rate * step_days > 1:
        raise problem(
            key,
            f"gives a probability of {rate * step_days:g} in one step, which is above 1. "
            "Lower it or shorten `step_days`.",
        )


_ENDS = {"end", "stop", "last", "until", "to", "till"}
_OTHER_NAMES = {"i": "source", "j": "target", "skip": "exclude", "drop": "exclude", "linelist": "line_list"}
_TABLE_KEYS = {"columns", "where", "exclude", "fill_down", "weeks", "dated_by", "date_format", "line_list", "blanks"}
_TABLE_KEYS |= {"suppressed", "repeats", "outside"}


def _time_key(key: str, known: list[str]) -> str | None:
    """By its meaning, since the nearest in spelling to `start_date` is `to_date`, which says the opposite."""
    words = {*re.findall("start|begin|first|since|from|after|end|stop|last|until|till|to|on|date|day", key.casefold())}
    if "from_day" not in known or re.sub(rf"{'|'.join(sorted(words))}|[-_ s]|ning", "", key.casefold()) or not words:
        return None
    sides = ("to", "until") if words & _ENDS else ("from",)
    units = [unit for unit in ("date", "day") if unit in words] or ["date", "day"]
    return " or ".join(repr(f"{side}_{unit}") for side in sides for unit in units if f"{side}_{unit}" in known)


def _key_hint(key: str, known: list[str]) -> str:
    if meant := _time_key(key, known) or (_OTHER_NAMES.get(key) in known and repr(_OTHER_NAMES[key])):
        return f" Did you mean {meant}?"
    if key in _TABLE_KEYS and "data" in known:
        return f" It belongs to the table, as in `data: {{file: cases.csv, {key}: …}}`."
    return suggestion(key, known) or f" The keys here are: {', '.join(known)}."


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise problem(str(key), f"unknown key.{_key_hint(str(key), known)}")
        return given


def setting(default: Any, description: str, **constraints: Any) -> Any:
    """A config key. The description gives its unit, and becomes its comment in config/config.yaml."""
    return Field(default, description=description, **constraints)


def _whole_number(value: Any) -> Any:
    """Let 1e5 stand for 100000."""
    try:
        return float(value) if isinstance(value, str) and "e" in value.lower() else value
    except ValueError:
        return value


def _percentage(value: Any) -> Any:
    """Let 50% stand for 0.5."""
    if not (isinstance(value, str) and value.rstrip().endswith(("%", "％"))):
        return value
    number = value.strip()[:-1].rstrip()
    if number.startswith(("+", "-", "−")):
        raise ValueError(
            f"{str(value)[:60]!r} has a sign, but this key is not a change. Give what is left after it: 70% for a cut "
            "of 30%, or 120% for a rise of 20%."
        )
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", number):
        raise ValueError(f"{str(value)[:60]!r} is not a percentage. Write one with a decimal point, such as 12.5%.")
    return float(f"{number}e-2")  # through the text, so that 0.7% is exactly 0.007


def _beside_its_config(value: Any) -> Any:
    if not isinstance(value, str | Path):
        return value
    folder = value.file.parent if isinstance(value, Text) else Path()
    return (folder / Path(value).expanduser()).absolute()


def _existing_file(path: Path) -> Path:
    if not path.is_file():
        names = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        raise ValueError(
            f"there is no file {path}. A path is relative to the config file that names it."
            f"{suggestion(path.name, names)}"
        )
    return path


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(f"there is no encoding {name!r}. Give one such as utf-8 or cp1251.") from None
    return name


def _distinct(values: list[Any]) -> list[Any]:
    for position, value in enumerate(values):
        if value in values[:position]:
            raise ValueError(f"{value!r} is listed twice. Remove one.")
    return values


T = TypeVar("T")
Probability = Annotated[float, Field(ge=0, le=1), BeforeValidator(_percentage)]
Factor = Annotated[float, Field(ge=0), BeforeValidator(_percentage)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Whole = Annotated[int, BeforeValidator(_whole_number), Field(ge=0, lt=2**62)]
Count = Annotated[Whole, Field(ge=1)]
SampleSize = Annotated[Whole, Field(ge=2)]  # an interval needs two
Distinct = Annotated[list[T], Field(min_length=1), AfterValidator(_distinct)]
Ascending = Annotated[Distinct[T], AfterValidator(sorted)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
ConfigPath = Annotated[Path, BeforeValidator(_beside_its_config)]
ExistingFile = Annotated[ConfigPath, AfterValidator(_existing_file)]
