"""Read a stored document of any version as the latest, and write one as JSON."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from emscore.io.settings import validated
from emscore.storage.formats import plan_1, plan_2, study_1, study_2, unfinished_1, unfinished_2
from emscore.storage.formats.record import Record

Latest = TypeVar("Latest", bound=Record)


@dataclass(frozen=True)
class Versions(Generic[Latest]):
    older: tuple[tuple[type[Record], Callable[[Any], Record]], ...]
    """From version 1 on: its type, and the upgrade to the next."""
    latest: type[Latest]

    @property
    def number(self) -> int:
        return len(self.older) + 1

    def is_newer(self, document: dict[str, Any]) -> bool:
        return isinstance(found := document.get("version"), int) and found > self.number

    def read(self, document: dict[str, Any], source: str) -> Latest:
        """Each version is checked against its own type. Raises `InputError`."""
        found = document.get("version", 1)
        if found not in range(1, self.number):
            return validated(self.latest, document, source)
        steps = self.older[int(found) - 1 :]
        record = validated(steps[0][0], document, source)
        for _, upgrade in steps:
            record = upgrade(record)
        return cast(Latest, record)


PLAN = Versions(((plan_1.PlanFile, plan_2.upgrade),), plan_2.PlanFile)
STUDY = Versions(((study_1.Manifest, study_2.upgrade),), study_2.Manifest)
UNFINISHED = Versions(((unfinished_1.Unfinished, unfinished_2.upgrade),), unfinished_2.Unfinished)


def compact_json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, default=plain_value, separators=(",", ":")).encode()


def plain_value(value: Any) -> Any:
    """For `json.dumps`: a date as text, and NumPy's values as Python's."""
    return value.isoformat() if hasattr(value, "isoformat") else value.tolist()
