"""The config of the study `resurgence`."""

from epireach.config.base import Section


class Resurgence(Section):
    pass
