"""The public app."""

from .section import Section


class AppSettings(Section):
    pass
