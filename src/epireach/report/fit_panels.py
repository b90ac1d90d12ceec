"""The small charts of a fit, as the coordinates that the template draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

LEFT, RIGHT, TOP, BOTTOM = 52, 335, 8, 178  # of the plot, in a picture of 360 × 200


def round_values(low: float, high: float, least_step: float = 0.0) -> list[float]:
    rough = max((high - low) / 4.5, least_step)
    step = next(step for factor in (1, 2, 5, 10) if (step := factor * 10.0 ** math.floor(math.log10(rough))) >= rough)
    return [step * number for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


@dataclass
class Panel:
    title: str
    low: float
    high: float
    top: float
    across: list[tuple[float, str]] = field(default_factory=list)  # the labels of the axes
    up: list[tuple[float, str]] = field(default_factory=list)
    paths: list[tuple[str, str, str]] = field(default_factory=list)  # a class, its outline, and perhaps a colour

    def __post_init__(self) -> None:
        self.high, self.top = self.high if self.high > self.low else self.low + 1, 1.04 * self.top or 1.0

    def _x(self, x: ArrayLike) -> list[float]:
        return np.interp(np.asarray(x, float), (self.low, self.high), (LEFT, RIGHT)).round(1).tolist()

    def _y(self, y: ArrayLike) -> list[float]:
        """What is above the top leaves the picture."""
        return np.interp(np.asarray(y, float) / self.top, (0, 2), (BOTTOM, 2 * TOP - BOTTOM)).round(1).tolist()

    def _points(self, x: ArrayLike, y: ArrayLike) -> list[str]:
        return [f"{across:g} {up:g}" for across, up in zip(self._x(x), self._y(y), strict=True)]

    def label(self, across: Callable[[float], str], up: Callable[[float], str] | None = None) -> None:
        """With `up`, these are days and people, which are whole."""
        values = round_values(self.low, self.high, 1 if up else 0)
        self.across = [*zip(self._x(values), map(across, values), strict=True)]
        if up:
            values = round_values(0, self.top, 1)
            self.up = [*zip(self._y(values), map(up, values), strict=True)]

    def line(self, kind: str, x: ArrayLike, y: ArrayLike, colour: str = "") -> None:
        self.paths.append((kind, "M" + "L".join(self._points(x, y)), colour))

    def band(self, kind: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str = "") -> None:
        self.paths.append((kind, "M" + "L".join(self._points(x, low) + self._points(x, high)[::-1]) + "Z", colour))

    def dots(self, kind: str, x: ArrayLike, y: ArrayLike) -> None:
        self.paths.append((kind, "".join(f"M{point}h0" for point in self._points(x, y)), ""))

    def bars(self, kind: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> None:
        ends = zip(self._points(x, low), self._points(x, high), strict=True)
        self.paths.append((kind, "".join(f"M{bottom}L{top}" for bottom, top in ends), ""))
