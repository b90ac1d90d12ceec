"""The config of the study `contact_network`."""

from epireach.config.base import Section


class ContactNetwork(Section):
    pass
