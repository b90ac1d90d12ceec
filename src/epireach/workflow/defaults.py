"""Prints config/config.yaml: every key of the model with its default and its unit (`make config`)."""

import textwrap
from collections.abc import Iterator

import yaml
from pydantic import BaseModel

from epireach.workflow.config import Config

_WIDTH = 110
_HEADER = """\
# Every key with its default. Change a value here, or name just the keys that you want to change in a file
# of your own: snakemake --cores all --configfile my.yaml. `make config` restores this file.
"""


def _lines(section: BaseModel, indent: str = "") -> Iterator[str]:
    values = section.model_dump(mode="json")
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        comment = textwrap.wrap(field.description or "", _WIDTH - len(indent) - 2)
        if isinstance(value, BaseModel):
            yield from [""] if not indent else []
            yield from (f"{indent}# {line}" for line in comment)
            yield f"{indent}{name}:"
            yield from _lines(value, indent + "  ")
            continue
        flow = yaml.safe_dump([values[name]], default_flow_style=True, width=10**6, sort_keys=False)
        entry = f"{indent}{name}: {flow.strip()[1:-1]}"
        if len(beside := f"{entry}  # {field.description}") <= _WIDTH:
            yield beside
        else:
            yield from (f"{indent}# {line}" for line in comment)
            yield from textwrap.wrap(entry, _WIDTH, subsequent_indent=indent + "  ", break_on_hyphens=False)


def default_config_text() -> str:
    return _HEADER + "\n".join(_lines(Config())) + "\n"


if __name__ == "__main__":
    print(default_config_text(), end="")
