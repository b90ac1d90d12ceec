"""From layers of YAML to a checked config, or to one error that names the file, the line and the key."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import getitem
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from epireach.config.dates import TWINS
from epireach.config.yaml_text import Text
from epireach.errors import InputError, suggestion

Model = TypeVar("Model", bound=BaseModel)
KeyPath = Sequence[str | int]


def merge(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge deeply and anything else replaces. The overlay's keys are kept, for their lines."""
    merged = {key: value for key, value in base.items() if key not in overlay}
    for key, value in overlay.items():
        # A section whose keys are all commented out reads as None.
        is_section = isinstance(base.get(key), Mapping) and (value is None or isinstance(value, Mapping))
        merged[key] = merge(base[key], value or {}) if is_section else value
    return merged


def locate(raw: Any, path: KeyPath) -> str:
    """'FILE, line N: a.b[0].c' for a key of the raw config, as far as its origin is known."""
    origin, name = "", ""
    for step in path:
        found = None
        if isinstance(raw, Mapping):
            if step not in raw:  # a date has become its day
                step = next((date for date, day in TWINS.items() if day == step and date in raw), step)
            found = next((key for key in raw if key == step), None)
            raw = raw.get(step)
        elif isinstance(raw, list) and isinstance(step, int) and step < len(raw):
            raw = raw[step]
            found = next(iter(raw), None) if isinstance(raw, Mapping) else raw
        if isinstance(found, Text):
            origin = f"{found.file}, line {found.line}: " if found.line else f"{found.file}: "
        name += f"[{step}]" if isinstance(step, int) else f".{step}"
    return f"{origin or 'config: '}{name.removeprefix('.')}"


def _as_written(raw: Any, path: KeyPath, given: Any) -> Any:
    """A percentage has become a number by the time that its bounds are checked."""
    with suppress(LookupError, TypeError):
        if isinstance(given, float) and isinstance(written := reduce(getitem, path, raw), str):
            return written
    return given


def _complaint(error: ErrorDetails, given: Any) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "problem":
        return error["msg"]
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "this key is required. Add it."
    if kind in ("model_type", "dict_type"):
        return "must hold keys and values, as in {key: value}."
    if kind == "too_long":
        return f"must have at most {context['max_length']} items."
    if kind == "string_pattern_mismatch":
        return f"must be an id of letters and digits, not {str(given)[:60]!r}."
    if kind == "too_short":
        return f"must have at least {context['min_length']} item(s)."
    shown = "nothing" if given is None else repr(str(given)[:60])
    if kind == "list_type":
        return f"must be a list, as in [a, b], not {shown}."
    message = error["msg"].replace("Input should", "must").split(", unable to")[0]
    if kind == "literal_error":
        return f"{message}, not {shown}.{suggestion(str(given), context['expected'].split(chr(39))[1::2])}"
    if kind == "string_type" and isinstance(given, bool | int | float):
        return f"must be text, but was read as {given!r}. Put it in quotes."
    if kind in ("float_parsing", "int_parsing"):
        # Never advise to drop a sign or a unit: 50% would become 50, and 48h would become 48 days.
        if "%" in str(given) or "％" in str(given):
            return f"{message}, not {shown}. This key takes no percentage. Work out the number that you mean."
        return f"{message}, not {shown}. Convert it to this key's unit, and write only digits and a decimal point."
    if kind == "less_than_equal" and context["le"] == 1 and re.fullmatch(r"\d\d?(\.\d*)?|100", str(given)):
        return f"{message}, not {shown}. If you mean a percentage, write {given}%."
    return f"{message}, not {shown}."


def validate(model: type[Model], raw: Mapping[str, Any]) -> Model:
    try:
        return model.model_validate(raw)
    except ValidationError as errors:
        error = errors.errors()[0]
        # Steps in square brackets are pydantic's own, such as "[key]", or the tags of our unions.
        path = [step for step in error["loc"] if not str(step).startswith("[")]
        path += error.get("ctx", {}).get("path", ())
        raise InputError(f"{locate(raw, path)}: {_complaint(error, _as_written(raw, path, error['input']))}") from None
