"""What a figure script returns."""

from typing import NamedTuple

from matplotlib.figure import Figure


class Drawing(NamedTuple):
    figure: Figure
    title: str
    caption: str  # plain text that names the data, and how it differs from the source's
