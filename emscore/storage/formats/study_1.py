"""study.json, version 1. The limits on settings are checked by the live ones."""

from datetime import date
from typing import Literal

from pydantic import Field

from emscore.storage.formats.plan_1 import Scenario
from emscore.storage.formats.record import Record


class Incidents(Record):
    files: list[str]
    keep: dict[str, list[str]] = Field(default_factory=dict)
    columns: dict[str, str] = Field(default_factory=dict)
    priorities: list[list[str]] | None = None
    day_first: bool | None = None
    sheet: str | None = None
    test_from: date | None = None


class Places(Record):
    bases: str | None = None
    hospitals: str | None = None
    zones: str | None = None
    districts: str | None = None
    h3_resolution: int | None = None


class Travel(Record):
    matrix: str | None = None
    roads: str | None = None
    return_speed: float = 0.9
    speed_kph: float = 60.0
    acceleration_kph_per_min: float = 40.0
    detour: float = 1.35


class CalibrationValues(Record):
    speed: float | None = None
    delay_min: float | None = None
    speed_by_priority: tuple[float, ...] | None = None
    speed_by_time_of_day: tuple[float, ...] | None = None
    spread: float | None = None
    transport_delay_min: float | None = None


class Calibration(CalibrationValues):
    fit: bool | None = None
    fitted: CalibrationValues | None = None


class Operations(Record):
    when_all_busy: Literal["queue", "lose"] = "queue"
    dispatch_en_route: bool = True
    dispatch_min: float = 1.0
    turnout_min: float = 1.0
    scene_min: float = 45.0


class Standard(Record):
    minutes: float
    share: float = 0.9
    statistic: Literal["share", "mean"] = "share"
    priority: int | None = None
    clock: Literal["received", "dispatched", "en_route"] = "received"


class Shift(Record):
    base: str
    units: int = 1
    days: str = ""
    start: str = ""
    end: str = ""
    reserved: int = 0


class Settings(Record):
    name: str = "Untitled study"
    synthetic: bool = False
    crs: str | None = None
    timezone: str | None = None
    incidents: Incidents | None = None
    places: Places = Places()
    travel: Travel = Travel()
    calibration: Calibration = Calibration()
    operations: Operations = Operations()
    standards: tuple[Standard, ...] = ()
    shifts: tuple[Shift, ...] = ()


class FileNotes(Record):
    """How one of the study's files was read."""

    label: str
    """Its name in messages."""
    warnings: tuple[str, ...] = ()
    columns: dict[str, str] = Field(default_factory=dict)
    """Of a log: field to header."""
    day_first: bool | None = None
    ids: tuple[str, ...] = ()
    """Of a matrix: its rows, which are its columns too."""


class Outcome(Record):
    priorities: list[list[str]] | None
    h3_resolution: int | None = Field(ge=3, le=11)
    current: Scenario
    assumptions: tuple[str, ...]
    checks: dict[str, float]


class SavedScenario(Record):
    scenario: Scenario
    colour: int | None = Field(default=None, ge=0)
    stale: bool = False


class Manifest(Record):
    format: Literal["emscore-study"]
    version: Literal[1]
    written_by: str
    settings: Settings
    files: dict[str, FileNotes]
    outcome: Outcome | None
    scenarios: tuple[SavedScenario, ...]
