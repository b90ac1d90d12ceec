"""A page's description, which a link's preview shows and a run ends with."""

import html
import re
from pathlib import Path

from epireach.report.words import printable

_TAG = '<meta name="description" content="{}">\n'


def with_description(page: str, lines: list[str]) -> str:
    return page.replace("<title>", _TAG.format(html.escape("\n".join(map(printable, lines)))) + "<title>", 1)


def read_description(page: Path) -> list[str]:
    with page.open(encoding="utf-8", errors="replace") as file:
        found = re.search(_TAG.format('([^"]*)'), file.read(20_000))
    return [*map(printable, html.unescape(found[1]).split("\n"))] if found else []
