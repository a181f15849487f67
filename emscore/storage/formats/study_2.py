"""study.json and roster.json, version 2: plans may name their units, and a study have a roster."""

from typing import Literal

from emscore.storage.formats import study_1
from emscore.storage.formats.plan_2 import Scenario, Shift
from emscore.storage.formats.record import Record


class Fleet(Record):
    roster: str | None = None


class Hold(Record):
    priority: int
    free: int


class Operations(study_1.Operations):
    break_min: float = 0.0
    break_after_hours: float = 5.5
    divert: bool = False
    hold: tuple[Hold, ...] = ()


class Settings(study_1.Settings):
    operations: Operations = Operations()
    fleet: Fleet = Fleet()


class Outcome(study_1.Outcome):
    current: Scenario


class SavedScenario(study_1.SavedScenario):
    scenario: Scenario


class Manifest(Record):
    format: Literal["emscore-study"]
    version: Literal[2]
    written_by: str
    settings: Settings
    files: dict[str, study_1.FileNotes]
    outcome: Outcome | None
    scenarios: tuple[SavedScenario, ...]


class RosterRow(Record):
    row: int
    call_sign: str
    type: str
    shift: Shift
    """Its base is as the file wrote it: an id or a name."""


class Roster(Record):
    rows: tuple[RosterRow, ...]


def upgrade(old: study_1.Manifest) -> Manifest:
    """There is no roster, and every plan stays in counts."""
    return Manifest.model_validate(old.model_dump() | {"version": 2})
