import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from forewave.seismology.geodesy import LocalPlane, azimuth_deg, azimuthal_gap_deg, distance_km
from forewave.seismology.intensity import (
    intensity_from_pga,
    intensity_from_pgv,
    observed_intensity,
    predicted_intensity,
)
from forewave.seismology.magnitudes import PD_RELATIONS, s_wave_magnitude
from forewave.seismology.travel_times import TravelTimes
from tests.scenes import UEEWS


@pytest.mark.parametrize(
    ("name", "for_1_mm", "for_a_tenth"),
    [("wu-zhao-2006", 6.16, 4.79), ("kuyuk-allen-2013", 6.20, 4.97), ("hsiao-2011", 5.70, 3.50)],
)
def test_pd_relations_give_the_published_values(name, for_1_mm, for_a_tenth):
    assert PD_RELATIONS[name].magnitude(0.1, 30) == pytest.approx(for_1_mm, abs=0.01)
    assert PD_RELATIONS[name].magnitude(0.01, 30) == pytest.approx(for_a_tenth, abs=0.01)


def test_the_regional_relation_inverts_the_papers_equation_3():
    pd_cm = 10 ** (-2.6826 + 0.52258 * 5 - 1.2011 * np.log10(40))
    assert PD_RELATIONS["uttarakhand-2024"].magnitude(pd_cm, 40) == pytest.approx(5)


def test_no_relation_fails_at_zero():
    assert np.isfinite([r.magnitude(0, 0) for r in PD_RELATIONS.values()]).all()
    assert np.isfinite([s_wave_magnitude(0, 0, 0), predicted_intensity(4, 0)]).all()


@pytest.mark.parametrize(
    ("magnitude", "km", "intensity"), [(5, 20, 5.02), (6, 50, 5.16), (7, 100, 5.66)]
)
def test_intensity_is_that_of_allen_wald_and_worden(magnitude, km, intensity):
    assert predicted_intensity(magnitude, km) == pytest.approx(intensity, abs=0.01)


def test_observed_intensity_needs_both_acceleration_and_velocity():
    assert intensity_from_pga(100) == pytest.approx(5.80)
    assert intensity_from_pgv(10) == pytest.approx(6.05)
    assert observed_intensity(1000, 0.1) == pytest.approx(2.31)


def test_the_tehri_earthquake_gave_artola_38_seconds():
    times = TravelTimes(UEEWS.region.layers, UEEWS.region.vp_vs)
    assert times.lead_time_s(166.19, 5, alert_after_s=7.81 + 4.38) == pytest.approx(38, abs=0.3)
    assert times.lead_time_s(10.27, 5, alert_after_s=7.81 + 4.38) < 0


def test_travel_times_are_the_direct_wave_then_the_head_wave():
    times = TravelTimes(((0, 6.0), (30, 8.0)), 1.75)
    assert times.p_s(40, 10) == pytest.approx(np.hypot(40, 10) / 6, abs=0.01)
    assert times.p_s(300, 10) == pytest.approx(300 / 8 + 50 * np.sqrt(1 / 36 - 1 / 64), abs=0.01)
    assert times.p_s(0, 70) == pytest.approx(30 / 6 + 40 / 8, abs=0.01)
    assert times.s_front_km(float(times.s_s(55, 10)), 10) == pytest.approx(55, abs=0.1)


def test_travel_times_are_clamped_to_their_table():
    times = TravelTimes(((0, 6.0),), 1.75)
    assert times.p_s(12, -3) == times.p_s(12, 0) == pytest.approx(2, abs=0.01)
    assert np.isfinite(times.p_s(1e5, 900))


def test_geodesy_agrees_with_obspy_across_the_date_line():
    metres, azimuth, _ = gps2dist_azimuth(-17.0, 179.8, -17.4, -179.5)
    assert distance_km(-17.0, 179.8, -17.4, -179.5) == pytest.approx(metres / 1000, rel=0.005)
    assert azimuth_deg(-17.0, 179.8, -17.4, -179.5) == pytest.approx(azimuth, abs=0.3)
    plane = LocalPlane(-17.0, 179.8)
    assert plane.to_degrees(*plane.to_km(-17.4, -179.5)) == pytest.approx((-17.4, -179.5))
    assert azimuthal_gap_deg(np.array([350.0, 10, 100])) == 250
