"""Where waveforms and the catalogue are kept."""

from .section import Section


class ArchiveSettings(Section):
    pass
