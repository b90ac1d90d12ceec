"""What a study tells the rest of the product about itself. Each study's folder has a `definition.py` with a STUDY."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from epireach.config.base import Section
from epireach.config.root import CommonConfig


@dataclass(frozen=True, kw_only=True)
class Check:
    """A check of a study's settings that needs its files or networks."""

    # Given the study's section, it raises an InputError, or returns what it understood.
    run: Callable[[Any, CommonConfig], str | None]
    before_rule: str | None = None  # a run makes the check only if this rule has jobs
    network: Callable[[Any], str | None] = lambda _: None  # a dry run makes it only if this needs no download


@dataclass(frozen=True, kw_only=True)
class PageTable:
    """A table of the study's that the report shows after its figures."""

    name: str
    title: str
    headings: Mapping[str, str]  # of the columns that are shown
    labels: Mapping[str, str]  # what to show in place of a cell's text


@dataclass(frozen=True)
class ClaimView:
    """How the report shows a claim."""

    figure: str
    finding: str  # what we measured, as a clause that is true under any verdict; {} stands for the value
    table: str = ""  # the one that it is judged on, where that is not the figure's


@dataclass(frozen=True, kw_only=True)
class Study:
    source: str  # its heading in the report
    cited: str = ""  # the source in a few words, beside each claim; by default, in full
    summary: str  # its comment in the config
    settings: type[Section]
    position: int = 100  # in the config and the report
    check: Check | None = None
    page_table: PageTable | None = None
    lead_figure: str = ""  # beside its findings at the top of the report; by default, its first
    claims: Mapping[str, ClaimView] = field(default_factory=dict)  # by id, without the study's name


@cache
def find_studies() -> dict[str, Study]:
    names = sorted(file.parent.name for file in Path(__file__).parent.glob("*/definition.py"))
    found = {name: import_module(f"epireach.studies.{name}.definition").STUDY for name in names}
    return dict(sorted(found.items(), key=lambda item: item[1].position))
