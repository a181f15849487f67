"""What the log does not say: the hours that it misses, and the positions of its postcodes."""

import numpy as np
import pandas as pd
import pytest

import emscore
from emscore.io.tables.values import look_up_postcodes
from emscore.model.gaps import unrecorded_hours
from tests.files import BASES, incidents, write_study


def poisson_minutes(per_hour, days, seed=0):
    """With nights a third as busy as days."""
    rng, hours = np.random.default_rng(seed), np.arange(24 * days)
    counts = rng.poisson(per_hour * (1 - 0.5 * np.cos(hours * np.pi / 12)))
    return np.sort((np.repeat(hours, counts) + rng.random(counts.sum())) * 60)


@pytest.mark.parametrize("per_hour", [0.1, 1, 10, 100])
def test_chance_is_not_taken_for_an_outage(per_hour):
    assert not len(unrecorded_hours(poisson_minutes(per_hour, 365), np.arange(365)))


def test_outages_leave_the_rate_of_calls_as_it_was(tmp_path):
    minutes = poisson_minutes(8, 14)
    hour = minutes // 60
    missing = [*range(32, 44), *range(4 * 24 + 15, 7 * 24 + 10)]
    received = pd.Timestamp("2024-05-06") + pd.to_timedelta(minutes[~np.isin(hour, missing)], "min")
    calls = pd.DataFrame({"received": received, "lat": 52.48, "lon": -1.9})
    calls.loc[len(calls)] = [pd.Timestamp("2042-05-06 10:00"), 52.48, -1.9]

    study = emscore.load_study(write_study(tmp_path, calls=calls, bases=BASES))

    covered = study.log.hours_covered(study.log.days)
    assert sorted(set(range(14 * 24)) - set(covered)) == missing
    assert len(study.log.calls) / len(covered) == pytest.approx(8, rel=0.05)
    assert any("the first on 2024-05-07 at 8:00" in warning for warning in study.warnings)


def test_a_postcode_finds_its_own_row_or_its_area():
    ids = ["B1 1AA", "B1", "B11", "02134", "3511", "K1A"]
    wanted = [
        "b11aa",
        "B1 2ZZ",
        "B11 1AA",
        "2134",
        "02134-1234",
        "3511 AB",
        "K1A 0B1",
        "B2 1AA",
        "",
    ]
    assert list(look_up_postcodes(pd.Series(wanted), ids)) == [0, 1, 2, 3, 3, 4, 5, -1, -1]


@pytest.mark.parametrize("postcodes", [40, 12_000])
def test_calls_without_coordinates_are_placed_by_their_postcode(tmp_path, postcodes):
    number = np.arange(postcodes)
    zones = pd.DataFrame(
        {"Postcode": 10_000 + number, "lat": 52.4 + number % 40 / 250, "lon": -1.9}
    )
    calls = incidents(40).assign(**{"Post Code": zones["Postcode"][:40], "lat": zones["lat"][:40]})
    calls["lon"] = -1.9
    calls.loc[30:, ["lat", "lon"]] = np.nan
    calls.loc[39, "Post Code"] = 99_999

    study = emscore.load_study(write_study(tmp_path, calls=calls, zones=zones, bases=BASES))

    assert list(study.log.calls.id) == list(calls["id"][:39])
    placed = study.region.lat_lon[study.log.calls.zone, 0]
    np.testing.assert_allclose(placed, zones["lat"][:39], atol=1e-9 if postcodes == 40 else 0.02)


def test_zones_that_only_share_their_numbers_with_the_logs_are_not_trusted(tmp_path):
    zones = pd.DataFrame({"id": range(20), "lat": 52.4 + np.arange(20) / 100, "lon": -1.9})
    calls = incidents(20).assign(zone=range(19, -1, -1), lat=zones["lat"], lon=-1.9)

    study = emscore.load_study(write_study(tmp_path, calls=calls, zones=zones, bases=BASES))

    assert list(study.log.calls.zone) == list(range(20))
    assert any("far from the zone that the log names" in warning for warning in study.warnings)
