"""Writing to a topic on a client's behalf."""

import asyncio
from typing import Any

from fastapi import HTTPException

from ..bus.publisher import Publisher

KAFKA_TIMEOUT_S = 5.0


async def publish_confirmed(publisher: Publisher, message: Any) -> None:
    """Raises a 503 unless Kafka has taken it."""
    lost_before = publisher.lost
    # asyncio's own threads, since a hung database may hold all of FastAPI's.
    taken = publisher.publish(message) and await asyncio.to_thread(publisher.flush, KAFKA_TIMEOUT_S)
    if not taken or publisher.lost != lost_before:
        detail = "Kafka has not confirmed it, though it may yet arrive; send it again"
        raise HTTPException(503, detail, {"Retry-After": "1"})
