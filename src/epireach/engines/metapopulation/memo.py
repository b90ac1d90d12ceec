"""Work on a network's links that realisations with different numbers, or the trials of a fit, would repeat."""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from epireach.networks.network import Network

T = TypeVar("T")
_MOST_LINKS, _MOST_ENTRIES = 2_000_000, 32  # for each network
_KEPT: WeakKeyDictionary[Network, dict[tuple[Any, ...], Any]] = WeakKeyDictionary()


def remembered(network: Network, name: str, numbers: tuple[ArrayLike, ...], make: Callable[[], T]) -> T:
    """What `make` gives, which must depend on the network and the numbers alone, and never be changed."""
    room = min(_MOST_LINKS // (len(network) + len(network.origin) + len(network.commuting.origin)), _MOST_ENTRIES)
    if not room:
        return make()
    kept = _KEPT.setdefault(network, {})
    key = (name, *(n if isinstance(n, float) else hashlib.sha1(np.asarray(n).tobytes()).digest() for n in numbers))
    found = kept.pop(key) if key in kept else make()
    kept[key] = found
    while len(kept) > room:
        del kept[next(iter(kept))]
    return found
