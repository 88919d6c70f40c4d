"""How picks become earthquakes."""

from .section import Section


class LocatorSettings(Section):
    pass
