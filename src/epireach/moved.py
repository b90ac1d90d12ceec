"""Earlier names of modules, which users' programs and pickles hold. Each gives the very module that it became."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "epireach.contact_disease": "epireach.diseases.contact",
    "epireach.contact_outbreaks": "epireach.engines.contact.outbreaks",
    "epireach.engines.bridges": "epireach.studies.resurgence.bridges",
    "epireach.engines.city": "epireach.studies.containment.city_engine",
    "epireach.model": "epireach.diseases.compartments",
    "epireach.theory.coalescent": "epireach.studies.contact_network.coalescent",
    "epireach.theory.communities": "epireach.studies.resurgence.communities",
    "epireach.theory.contact_epidemics": "epireach.studies.contact_network.epidemic_theory",
    "epireach.theory.multitype": "epireach.studies.containment.multitype",
    "epireach.theory.renewal": "epireach.studies.resurgence.renewal",
    "epireach.theory.two_cities": "epireach.studies.arrival_time.two_cities",
    "epireach.theory.waves": "epireach.studies.contact_network.wave_theory",
}


class MovedModules:
    """An import hook. Files under the old names would have to import from a higher layer."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
