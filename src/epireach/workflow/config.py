"""The whole config: the common keys, and a section for each study that there is."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cache, reduce
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import create_model

from epireach.config.base import setting
from epireach.config.loading import merge, validate
from epireach.config.root import CommonConfig
from epireach.config.yaml_text import read_yaml
from epireach.locations import WORKFLOW
from epireach.studies.study import find_studies

DEFAULTS = WORKFLOW / "config" / "config.yaml"
STUDIES = find_studies()

_sections: dict[str, Any] = {
    name: (study.settings, setting(study.settings(), study.summary)) for name, study in STUDIES.items()
}
_sections["studies"] = (list[Literal[*STUDIES]] | None, CommonConfig.model_fields["studies"])  # type: ignore[valid-type]
Config = create_model("Config", __base__=CommonConfig, **_sections)


class LoadedConfig(NamedTuple):
    config: CommonConfig  # with the studies' sections
    raw: dict[str, Any]  # for `locate`
    doubts: tuple[str, ...] = ()
    files: tuple[Path, ...] = ()  # that a workflow read it from

    @property
    def chosen_studies(self) -> list[str]:
        if self.config.studies is None:
            return [] if self.config.scenarios else list(STUDIES)
        return [study for study in STUDIES if study in self.config.studies]


def _doubts(config: CommonConfig, keys: set[str], files: list[Path]) -> Iterator[str]:
    """About a config that asks for nothing, as after a failed save."""
    name = files[-1] if files else "The config"
    defaults = "so a run builds the studies with their defaults. `epireach init DIR` writes a scenario to start from."
    if files and not keys:
        yield f"{name} is empty, {defaults}"
    elif config.studies == [] and not config.scenarios:
        yield f"{name} has no study and no scenario, so a run builds nothing. Add one."
    elif "scenarios" in keys and not config.scenarios and keys.isdisjoint(["studies", *STUDIES]):
        yield f"{name} has no scenario under `scenarios`, {defaults}"


@cache
def _defaults() -> dict[str, Any]:
    """Read once, as a run loads its config twice."""
    return read_yaml(DEFAULTS)


def load_config(*layers: Path | Mapping[str, Any]) -> LoadedConfig:
    """The defaults under each file or mapping in turn."""
    contents = [read_yaml(layer) if isinstance(layer, Path) else layer for layer in layers]
    raw = reduce(merge, contents, deepcopy(_defaults()))
    config = validate(Config, raw)
    files = [layer for layer in layers if isinstance(layer, Path)]
    return LoadedConfig(config, raw, tuple(_doubts(config, set().union(*contents), files)))
