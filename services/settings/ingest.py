"""Which live sensors to take, and their limits."""

from .section import Section


class IngestSettings(Section):
    pass
