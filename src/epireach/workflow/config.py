"""The whole config: the common keys, and a section for each study that there is."""

from collections.abc import Iterable, Mapping
from functools import reduce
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


def _read_layers(layers: Iterable[Path | Mapping[str, Any]]) -> dict[str, Any]:
    """The defaults under each file or mapping in turn, not yet checked."""
    contents = [read_yaml(layer) if isinstance(layer, Path) else layer for layer in (DEFAULTS, *layers)]
    return reduce(merge, contents, {})


class LoadedConfig(NamedTuple):
    config: CommonConfig  # with the studies' sections
    raw: dict[str, Any]  # for `locate`

    @property
    def chosen_studies(self) -> list[str]:
        if self.config.studies is None:
            return [] if self.config.scenarios else list(STUDIES)
        return [study for study in STUDIES if study in self.config.studies]


def load_config(*layers: Path | Mapping[str, Any]) -> LoadedConfig:
    raw = _read_layers(layers)
    return LoadedConfig(validate(Config, raw), raw)
