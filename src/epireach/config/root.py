"""The config, but for the studies' own sections, which `workflow/config.py` adds."""

from typing import Annotated

from pydantic import AfterValidator, field_validator

from epireach.config.base import ConfigPath, Section, Whole, setting
from epireach.config.networks import Networks
from epireach.config.scenarios import Scenario, check_names


class CommonConfig(Section):
    seed: Whole = setting(1, "every realisation's random stream derives from it")
    studies: list[str] | None = setting(None, "null: all five, or none where scenarios are given")
    observed: bool = setting(False, "true adds the analyses that need pinned downloads")
    mirror: ConfigPath | None = setting(None, "a folder that is searched for those files before any download")
    scenarios: Annotated[dict[str, Scenario], AfterValidator(check_names)] | None = setting(
        None, "your own questions, by name: see docs/scenarios.md"
    )
    networks: Networks = setting(Networks(), "The networks that a study or a scenario can name")

    @field_validator("mirror")
    @classmethod
    def _is_a_folder(cls, mirror: ConfigPath | None) -> ConfigPath | None:
        if mirror and not mirror.is_dir():
            raise ValueError(f"there is no folder {mirror}. A path is relative to the config that names it.")
        return mirror
