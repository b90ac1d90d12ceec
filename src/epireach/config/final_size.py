"""The config of the study `final_size`."""

from epireach.config.base import Section


class FinalSize(Section):
    pass
