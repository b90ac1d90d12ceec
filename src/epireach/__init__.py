"""Will an outbreak take off, when does it reach each place, and how large does it get?

The names here are the public API. Each is imported on first use, because every job imports this package.
"""

import sys
from importlib import import_module
from typing import Any

from epireach.moved import MovedModules
from epireach.version import __version__

sys.meta_path.append(MovedModules())

_EXPORTS = {
    "api": ["ScenarioResult", "forecast", "load_network", "simulate"],
    "diseases.contact": ["InfectiousStage"],
    "engines.contact.outbreaks": ["simulate_contacts"],
    "studies.resurgence.bridges": ["simulate_bridges"],
    "errors": ["InputError"],
    "files.parquet": ["read_result"],
    "studies.resurgence.communities": ["Community"],
    "theory.containment": ["reproductive_number"],
    "theory.generation_times": ["GammaTime", "TabulatedTime"],
    "studies.resurgence.renewal": ["solve_renewal"],
    "theory.type_graphs": ["TypeGraph"],
    "theory.vaccination": ["optimal_vaccination"],
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = ["__version__"]
__all__ += sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'epireach' has no attribute {name!r}")
    return getattr(import_module(f"epireach.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
