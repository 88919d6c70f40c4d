"""The message on `picks`. Each field is explained in schemas/picks.avsc."""

from dataclasses import dataclass

from ..topic import Topic
from .enums import Quantity, Status

GROWTH_STEP_S = 0.25


@dataclass(slots=True, kw_only=True)
class Pick:
    """A wave's arrival at a sensor. Sent again with the same pick_id as its amplitudes grow."""

    status: Status
    feed: str
    pick_id: str
    sequence: int
    station: str
    sensor: str
    region: str
    latitude: float
    longitude: float
    elevation_m: float
    quantity: Quantity
    onset: float
    onset_uncertainty_s: float
    issued_at: float
    window_s: float
    snr: float
    pa_gal: float
    pv_cm_s: float
    pd_cm: float
    tau_c_s: float | None
    pa_growth_gal: tuple[float, ...] = ()
    pd_growth_cm: tuple[float, ...] = ()
    short_pd_growth_cm: tuple[float, ...] = ()
    noise_pd_cm: float = 0.0
    noise_short_pd_cm: float = 0.0
    horizontal_ratio: float | None = None
    s_onset: float | None = None
    clipped_after_s: float | None = None
    rejection: str | None = None


# As many partitions as ground-motion, so that a region's two streams meet in one locator.
PICKS = Topic("picks", Pick, key_field="region", partitions=4, retention_days=30)
