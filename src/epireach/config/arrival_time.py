"""The config of the study `arrival_time`."""

from epireach.config.base import Section


class ArrivalTime(Section):
    pass
