"""Exponential waiting times with hardly a logarithm: the ziggurat method (Marsaglia and Tsang, 2000)."""

import math

import numpy as np
from numpy.typing import NDArray

from epireach.compiling import inline
from epireach.sampling.streams import Stream, as_uniform, bits, uniform

_LAYERS = 256
_TAIL = 7.697117470131487  # the one start of the tail at which that many layers of equal area end at 0


def _widths() -> NDArray[np.float64]:
    """Of the layers under e^−x, from the lowest, which has the tail's area too."""
    area, widths = (_TAIL + 1) * math.exp(-_TAIL), [_TAIL + 1, _TAIL]
    while len(widths) < _LAYERS:
        widths.append(-math.log(math.exp(-widths[-1]) + area / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTH = _widths()
_HEIGHT = np.exp(-_WIDTH)


@inline
def waiting_time(stream: Stream) -> float:
    """With mean 1."""
    beyond = 0.0
    while True:
        word = bits(stream)
        layer = word & np.uint64(_LAYERS - 1)
        x, above = as_uniform(word) * _WIDTH[layer], layer + np.uint64(1)
        if x < _WIDTH[above]:
            return beyond + x
        if layer == 0:
            beyond += _TAIL
        elif _HEIGHT[layer] + uniform(stream) * (_HEIGHT[above] - _HEIGHT[layer]) < math.exp(-x):
            return beyond + x
