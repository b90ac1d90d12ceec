"""The whole config."""

from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, field_validator

from epireach.config.arrival_time import ArrivalTime
from epireach.config.base import ConfigPath, Section, Whole, setting
from epireach.config.contact_network import ContactNetwork
from epireach.config.containment import Containment
from epireach.config.final_size import FinalSize
from epireach.config.networks import Networks
from epireach.config.resurgence import Resurgence
from epireach.config.scenarios import Scenario, check_names

Study = Literal["final_size", "arrival_time", "resurgence", "containment", "contact_network"]
STUDIES: tuple[str, ...] = get_args(Study)


class Config(Section):
    seed: Whole = setting(1, "every realisation's random stream derives from it")
    studies: list[Study] | None = setting(None, "null: all five, or none where scenarios are given")
    observed: bool = setting(False, "true adds the analyses that need pinned downloads")
    mirror: ConfigPath | None = setting(None, "a folder that is searched for those files before any download")
    scenarios: Annotated[dict[str, Scenario], AfterValidator(check_names)] | None = setting(
        None, "your own questions, by name: see docs/scenarios.md"
    )
    networks: Networks = setting(Networks(), "The networks that a study or a scenario can name")
    final_size: FinalSize = setting(FinalSize(), "Kudo and Mizuno: final sizes as integers and as reals")
    arrival_time: ArrivalTime = setting(ArrivalTime(), "Gautreau, Barrat and Barthélemy: arrival times")
    resurgence: Resurgence = setting(Resurgence(), "Vazquez: outbreaks on structured populations")
    containment: Containment = setting(Containment(), "Vazquez: combined containment measures")
    contact_network: ContactNetwork = setting(ContactNetwork(), "The lecture slides: contact networks")

    @field_validator("mirror")
    @classmethod
    def _is_a_folder(cls, mirror: ConfigPath | None) -> ConfigPath | None:
        if mirror and not mirror.is_dir():
            raise ValueError(f"there is no folder {mirror}. A path is relative to the config that names it.")
        return mirror

    @property
    def chosen_studies(self) -> list[str]:
        if self.studies is None:
            return [] if self.scenarios else list(STUDIES)
        return [study for study in STUDIES if study in self.studies]
