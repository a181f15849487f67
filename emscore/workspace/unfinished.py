"""Work that is not a scenario yet, and outlives the server all the same.

Its stored form is no promise: a release that cannot read it starts without it.
"""

import json
import logging
from dataclasses import asdict, dataclass, field, replace

from pydantic import TypeAdapter

from emscore.methods.method import Solution
from emscore.methods.registry import METHODS
from emscore.model.draft import Edit
from emscore.model.errors import InputError
from emscore.model.plan import Scenario
from emscore.storage.manifest import plain_value
from emscore.workspace.runs import Run

OLDER_DATA = -1
"""The version of whatever was made, in an earlier sitting, before the data last changed."""


@dataclass(frozen=True)
class _Stored:
    runs: dict[str, tuple[str, Solution, bool]]
    """By page: the method, what it found, and whether the data has stayed the same since."""
    what_if: list[tuple[Scenario, list[Edit]]]


@dataclass(frozen=True)
class Unfinished:
    runs: dict[str, Run] = field(default_factory=dict)
    what_if: dict[Scenario, list[Edit]] = field(default_factory=dict)

    def to_json(self, version: int) -> bytes:
        """Of a ranking or a sweep, only the plan that won."""
        runs = {
            page: (run.method.name, run.solution, run.version == version)
            for page, run in self.runs.items()
        }
        what_if = [
            (start, [replace(each, setting=None) for each in changes])
            for start, changes in self.what_if.items()
        ]
        return json.dumps(asdict(_Stored(runs, what_if)), default=plain_value).encode()

    @classmethod
    def from_json(cls, text: bytes, version: int) -> "Unfinished":
        try:
            stored = TypeAdapter(_Stored).validate_python(json.loads(text))
            runs = {
                page: Run(METHODS[name], solution, version if is_fresh else OLDER_DATA)
                for page, (name, solution, is_fresh) in stored.runs.items()
            }
        except (ValueError, KeyError, InputError):
            logging.getLogger("emscore").warning("A study's last runs could not be restored.")
            return cls()
        return cls(runs, dict(stored.what_if))
