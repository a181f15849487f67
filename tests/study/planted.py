"""Made-up services whose true roster is known, and the logs that they leave.

A plain event loop that shares no code with the simulator. Its roads are not the straight lines
that a study assumes: the map is bent, and every drive has its own luck.
"""

import heapq
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from emscore.assembly.study import Sources, assemble
from emscore.model.unit import Shift, Unit
from tests.files import write_study

FIRST_DAY = pd.Timestamp("2024-01-01")
EVERY_DAY, WEEKDAYS, WEEKEND = tuple(range(7)), tuple(range(5)), (5, 6)
PART_TIME = [
    (EVERY_DAY, 7, 12),
    (EVERY_DAY, 19, 12),
    (EVERY_DAY, 7.5, 12),
    (EVERY_DAY, 10, 14),
    (EVERY_DAY, 14, 10),
    (WEEKDAYS, 8, 9),
    (WEEKDAYS, 8.5, 8),
    (WEEKDAYS, 6, 10.5),
    ((4, 5), 17, 10),
    (WEEKEND, 9, 12),
    ((0, 1, 2, 3), 11, 12),
]


def shift(base, days=EVERY_DAY, start_hour=0, hours=24):
    return Shift(base, days, int(60 * start_hour), int(60 * hours))


@dataclass(frozen=True)
class Service:
    bases_km: dict
    units: tuple
    seed: int = 0
    days: int = 42
    jobs_per_unit_day: float = 7
    later: tuple = ()
    """Pairs of a day and the roster from then on."""
    stand_ins: dict = field(default_factory=dict)
    """By call sign and day of a shift's start: the spare that works it, or None for nobody."""
    roams: bool = False
    """After each job a unit waits at any of the bases."""
    shares_ties: bool = False
    """Of two units at one base either goes, and not always the first."""

    def but(self, **changes):
        return replace(self, **changes)

    def unit(self, call_sign):
        return next(unit for unit in self.units if unit.call_sign == call_sign)


def random_service(seed, bases=9, full_time=6, part_time=5, **changes):
    """M1, M2 and so on: first the units at all hours, each at a base of its own."""
    rng = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(bases)))
    cells = rng.permutation(side * side)[:bases]
    km = 8 * (np.column_stack(np.divmod(cells, side)) + rng.uniform(0.1, 0.9, (bases, 2)))
    shifts = [shift(f"B{number % bases}") for number in range(full_time)]
    shifts += [
        shift(f"B{rng.integers(bases)}", *PART_TIME[rng.integers(len(PART_TIME))])
        for _ in range(part_time)
    ]
    units = tuple(Unit(f"M{number}", (each,)) for number, each in enumerate(shifts, 1))
    return Service({f"B{n}": each for n, each in enumerate(km)}, units, seed, **changes)


@dataclass
class Crew:
    call_sign: str
    rank: float
    station: str
    home: np.ndarray
    place: np.ndarray
    free_min: float = 0.0
    shift: tuple = ()
    """Its start, its end, and the call sign that it answers to."""

    def position(self, now_min):
        home_min = 1.4 * _drive_min(self.place, self.home)
        return self.place + (self.home - self.place) * min((now_min - self.free_min) / home_min, 1)


def _drive_min(start, end):
    def bent(km):
        return km + 0.8 * np.sin(km[::-1] / 3)

    east, north = np.abs(bent(start) - bent(end))
    return 1 + 0.6 * (east + north) + 0.6 * np.hypot(east, north)


def _duties(service):
    """Each shift: its start, its end, its unit, its base, and the call sign that works it."""
    for day in range(-1, service.days):
        rosters = [service.units, *(units for first, units in service.later if day >= first)]
        for unit in rosters[-1]:
            for each in unit.shifts:
                start_min = 1440 * day + each.start_min
                if day % 7 in each.days:
                    name = service.stand_ins.get((unit.call_sign, day), unit.call_sign)
                    yield start_min, start_min + each.length_min, unit.call_sign, each.base, name


def _calls(service, rng):
    unit_days = sum(unit.hours for unit in service.units) / 168 * service.days
    count = int(service.jobs_per_unit_day * unit_days)
    rhythm = 1 + 0.5 * np.sin((np.arange(24) - 8) * np.pi / 12)
    hours = 24 * rng.integers(service.days, size=count)
    hours += rng.choice(24, count, p=rhythm / rhythm.sum())
    bases = np.array(list(service.bases_km.values()))
    towns = bases + rng.normal(0, 2, bases.shape)
    size = rng.gamma(3, size=len(towns))
    km = towns[rng.choice(len(towns), count, p=size / size.sum())] + rng.normal(0, 2.5, (count, 2))
    return np.sort(60 * (hours + rng.random(count))), km, rng.integers(1, 4, count)


def _job(rng, now_min, start, km, priority, hospital):
    """Its timestamps, and where it ends."""
    times = {"dispatched": now_min, "en_route": now_min + rng.gamma(4, 0.25)}
    drive_min = _drive_min(start, km) * (0.9 + 0.1 * priority) * rng.lognormal(0, 0.2)
    times["on_scene"] = times["en_route"] + drive_min
    times["cleared"] = times["on_scene"] + rng.gamma(4, 5)
    if rng.random() < 0.3:
        return times, km
    times["left_scene"] = times["cleared"]
    times["at_hospital"] = times["left_scene"] + 1.2 * _drive_min(km, hospital)
    times["cleared"] = times["at_hospital"] + rng.gamma(4, 4)
    return times, hospital


def _hospital_km(service):
    return np.mean(list(service.bases_km.values()), axis=0)


def log_of(service):
    """One row per call. The nearest free unit goes, also on its way home; or the call waits."""
    rng = np.random.default_rng(service.seed)
    received_min, km, priority = _calls(service, rng)
    events = [(each[0], 0, n, each) for n, each in enumerate(_duties(service))]
    events += [(minute + 1.5, 2, call, None) for call, minute in enumerate(received_min)]
    heapq.heapify(events)
    crews, waiting, rows, hospital = {}, [], [], _hospital_km(service)
    while events:
        now_min, kind, number, duty = heapq.heappop(events)
        if kind == 0:
            _come_on(crews, duty, service.bases_km[duty[3]], rng)
        elif kind == 2:
            heapq.heappush(waiting, (priority[number], number))
        while waiting and (free := [crew for crew in crews.values() if _is_free(crew, now_min)]):
            _, call = heapq.heappop(waiting)
            rng.shuffle(free) if service.shares_ties else free.sort(key=lambda crew: crew.rank)
            crew = min(free, key=lambda each: _drive_min(each.position(now_min), km[call]))
            start = crew.position(now_min)
            times, crew.place = _job(rng, now_min, start, km[call], priority[call], hospital)
            crew.free_min = times["cleared"]
            names = {"unit": crew.shift[2], "station": crew.station}
            rows.append({"id": call, "received": received_min[call], **times, **names})
            heapq.heappush(events, (crew.free_min, 1, call, None))
            if service.roams:
                crew.home = service.bases_km[rng.choice(list(service.bases_km))]
    log = pd.DataFrame(rows).sort_values("id", ignore_index=True)
    for stage in log.columns.difference(["id", "unit", "station"]):
        log[stage] = (FIRST_DAY + pd.to_timedelta(log[stage], "min")).dt.round("s")
    return log.assign(priority=priority[log["id"]], **_positions(km[log["id"]]))


def _come_on(crews, duty, home, rng):
    start_min, end_min, call_sign, base, name = duty
    crew = crews.setdefault(call_sign, Crew(call_sign, rng.random(), base, home, home, start_min))
    crew.station, crew.home, crew.shift = base, home, (start_min, end_min, name)


def _is_free(crew, now_min):
    return crew.shift[2] is not None and crew.free_min <= now_min < crew.shift[1]


def _positions(km):
    return {"lat": (52 + km[:, 1] / 111.2).round(5), "lon": (5 + km[:, 0] / 68.5).round(5)}


def assembled(folder, service, log, **base_columns):
    """What emscore makes of the log, the bases and the hospital. Speeds are not fitted."""
    km = np.array(list(service.bases_km.values()))
    bases = pd.DataFrame({"id": list(service.bases_km), **_positions(km), **base_columns})
    hospitals = pd.DataFrame({"id": ["H"], **_positions(_hospital_km(service)[None])})
    settings = "[calibration]\nfit = false"
    sources = Sources.at(write_study(folder, settings, calls=log, bases=bases, hospitals=hospitals))
    return assemble(sources, sources.import_log())
