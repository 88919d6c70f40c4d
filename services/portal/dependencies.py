"""What a route can ask for, by annotating a parameter with one of these."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

from fastapi import Depends, Request

from ..bus.cluster import Cluster
from ..bus.publisher import Publisher
from ..database.connection import Database
from ..monitoring.health import Health
from ..settings.model import Settings
from .keyring import Keyring
from .live import LiveView


@dataclass(frozen=True, kw_only=True)
class Portal:
    settings: Settings
    database: Database
    publisher: Publisher
    live: LiveView
    health: Health
    cluster: Cluster | None = None  # for what is read only on demand
    required_services: tuple[str, ...] = ()  # for /readyz, beyond those that warn

    @cached_property
    def keyring(self) -> Keyring:
        return Keyring(self.database)


# These are coroutines so that they need no thread, of which a hung database may hold all.
async def _portal(request: Request) -> Portal:
    portal: Portal = request.app.state.portal
    return portal


PortalDep = Annotated[Portal, Depends(_portal)]


async def _settings(portal: PortalDep) -> Settings:
    return portal.settings


async def _database(portal: PortalDep) -> Database:
    return portal.database


async def _publisher(portal: PortalDep) -> Publisher:
    return portal.publisher


async def _live(portal: PortalDep) -> LiveView:
    return portal.live


SettingsDep = Annotated[Settings, Depends(_settings)]
DatabaseDep = Annotated[Database, Depends(_database)]
PublisherDep = Annotated[Publisher, Depends(_publisher)]
LiveDep = Annotated[LiveView, Depends(_live)]
