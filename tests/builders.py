"""Small studies made in memory, with no file reader involved."""

from dataclasses import replace
from datetime import date

import numpy as np

from emscore import Plan, Scenario, Standard, Study
from emscore.model.calls import Calls
from emscore.model.log import Log
from emscore.model.operations import Operations
from emscore.model.region import Base, District, Hospital, Region, Zones


def make_calls(received_min, **columns):
    received_min = np.asarray(received_min, dtype=float)
    defaults = {
        "zone": 0,
        "district": -1,
        "priority": 1,
        "handling_min": 0.0,
        "turnout_min": 0.0,
        "scene_min": 10.0,
        "transported": False,
        "hospital": -1,
        "handover_min": 0.0,
        "second_min": 0.0,
    }
    filled = {
        name: np.full(len(received_min), columns.get(name, default), dtype=type(default))
        for name, default in defaults.items()
    }
    ids = np.array([f"c{number}" for number in range(len(received_min))], dtype=object)
    return Calls(id=ids, received_min=received_min, clock_min=received_min, **filled)


def make_region(minutes, base_nodes, hospital_nodes=(), xy_m=None, weight=None, zones=None):
    """Bases are named B0, B1 and so on."""
    minutes = np.asarray(minutes, dtype=float)
    zones = zones or len(minutes)
    xy_m = np.full((len(minutes), 2), np.nan) if xy_m is None else np.asarray(xy_m, dtype=float)
    return Region(
        zones=Zones(tuple(f"Z{zone}" for zone in range(zones)), np.arange(zones) % 2, weight),
        bases=tuple(Base(f"B{n}", f"Base {n}", int(node)) for n, node in enumerate(base_nodes)),
        hospitals=tuple(
            Hospital(f"H{n}", f"H{n}", int(node)) for n, node in enumerate(hospital_nodes)
        ),
        districts=(District("Even"), District("Odd")),
        minutes=minutes,
        lat_lon=xy_m[:, ::-1] / 111_000,
        xy_m=xy_m,
    )


def make_study(region, calls=None, standards=None, first_test_day=None, **operations):
    """Every day is a training day unless `first_test_day` is given."""
    log = None
    if calls is not None:
        days, unknown = np.arange(calls.day.max() + 1), np.full(len(calls), np.nan)
        observed = dict.fromkeys(("received", "dispatched", "en_route"), unknown)
        log = Log(calls, date(2024, 1, 1), days, first_test_day or len(days), observed, unknown)
    return Study(
        name="Test",
        region=region,
        log=log,
        standards=tuple(standards or [Standard(minutes=8)]),
        operations=Operations(**{"dispatch_min": 0, "turnout_min": 0, **operations}),
        current=Scenario("Today's plan", Plan.from_units({base.id: 1 for base in region.bases})),
    )


def random_region(rng, zones=12, bases=4, hospitals=2):
    """Drives are up to about 20 minutes, and differ by direction. Sites have nodes of their own."""
    xy_m = rng.uniform(0, 14_000, (zones + bases + hospitals, 2))
    km = np.linalg.norm(xy_m[:, None] - xy_m, axis=2) / 1000
    sites = zones + np.arange(bases + hospitals)
    minutes = km * rng.uniform(0.8, 1.3, km.shape)
    return make_region(minutes, sites[:bases], sites[bases:], xy_m, zones=zones)


def random_calls(rng, region, count, gap_min=12.0, priorities=3):
    zones = len(region.zones)
    zone = rng.choice(zones, count, p=rng.dirichlet(np.full(zones, 2.0)))
    return make_calls(
        np.cumsum(rng.exponential(gap_min, count)),
        zone=zone,
        district=region.zones.district[zone],
        priority=rng.integers(1, priorities + 1, count),
        handling_min=rng.exponential(1, count),
        turnout_min=rng.uniform(0, 1.5, count),
        scene_min=rng.exponential(14, count),
        transported=rng.random(count) < 0.7,
        hospital=rng.integers(-1, len(region.hospitals), count),
        handover_min=rng.exponential(10, count),
    )


def random_study(seed, calls=300, gap_min=12.0, zones=12, bases=4, **settings):
    rng = np.random.default_rng(seed)
    region = random_region(rng, zones, bases)
    return make_study(region, random_calls(rng, region, calls, gap_min), **settings)


def with_bases(study, **columns):
    """The study with a value of each `Base` field for each base, such as capacity=[1, 2, None]."""
    bases = tuple(
        replace(base, **{name: values[index] for name, values in columns.items()})
        for index, base in enumerate(study.region.bases)
    )
    return replace(study, region=replace(study.region, bases=bases))


def plan_of(*counts):
    return Plan.from_units({f"B{index}": count for index, count in enumerate(counts)})


def with_today(study, plan):
    return replace(study, current=Scenario("Today's plan", plan))
