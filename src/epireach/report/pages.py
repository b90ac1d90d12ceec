"""Self-contained pages from templates. All text is escaped."""

import base64
import math
import re
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from epireach.report.words import counted, interval, number, percent, rough
from epireach.version import __version__


def data_address(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _with_code(text: str) -> Markup:
    """A message for the terminal, with its backticks as the type of code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def render(template: str, **values: Any) -> str:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {"number": number, "percent": percent, "rough": rough, "counted": counted, "with_code": _with_code}
    pages.globals |= {"interval": interval, "isnan": math.isnan, "as_percent": percent, "as_rough": rough}
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    return pages.get_template(template).render(version=__version__, **values)
