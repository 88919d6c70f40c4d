"""The API and the operators' console."""

from .section import Section


class PortalSettings(Section):
    pass
