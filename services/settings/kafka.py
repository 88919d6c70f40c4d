"""How services reach Kafka."""

from .section import Section


class KafkaSettings(Section):
    pass
