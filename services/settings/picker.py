"""How waves are picked."""

from .section import Section


class PickerSettings(Section):
    pass
