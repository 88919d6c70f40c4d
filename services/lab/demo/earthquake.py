"""The demo's earthquake: a simulated M6.5 on the Main Himalayan Thrust, under Chamoli district."""

from ...ingest.files import Recording
from ...settings.region import RegionSettings
from ...stations import read_stations
from ..simulation import Source, simulate
from ..uttarakhand import STATIONS

BEFORE_S, AFTER_S = 20, 45


def demo_earthquake(
    origin_time: int, region: RegionSettings, before_s: int = BEFORE_S, after_s: int = AFTER_S
) -> tuple[Source, Recording]:
    source = Source(
        origin_time=origin_time,
        latitude=30.40,
        longitude=79.30,
        depth_km=15,
        magnitude=6.5,
        dip_deg=15,
    )
    recording = simulate(
        [source],
        read_stations(STATIONS),
        region,
        start_time=origin_time - before_s,
        duration_s=before_s + after_s,
    )
    return source, recording
