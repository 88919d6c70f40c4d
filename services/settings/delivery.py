"""How alerts reach sirens, phones and the team."""

from .section import Section


class DeliverySettings(Section):
    pass
