"""Who is told what."""

from .section import Section


class PolicySettings(Section):
    pass
