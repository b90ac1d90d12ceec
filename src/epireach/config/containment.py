"""The config of the study `containment`."""

from epireach.config.base import Section


class Containment(Section):
    pass
