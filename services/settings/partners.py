"""What goes to other systems, and what comes from them."""

from .section import Section


class PartnerSettings(Section):
    pass
