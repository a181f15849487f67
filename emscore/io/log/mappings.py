"""How a log was read, kept in the user's data folder so that next month's file can be read alike.

A mapping holds headers, codes and options. It holds no row of any log.
"""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from emscore.io.files import File
from emscore.io.outputs import write_file
from emscore.io.questions import Changes
from emscore.io.settings import Section, StudySettings, validated
from emscore.io.tables.headers import words
from emscore.model.errors import InputError
from emscore.resources import data_folder

_OF_THE_LOG = {"columns", "keep", "priorities", "day_first", "sheet"}
# Exports gain and lose a column now and then.
_LEAST_SHARE_OF_HEADERS = 0.7


class SavedMapping(Section):
    file_name: str
    saved_on: date
    headers: list[str]
    columns: dict[str, str]
    keep: dict[str, list[str]]
    priorities: list[list[str]] | None = None
    day_first: bool | None = None
    sheet: str | None = None
    crs: str | None = None
    timezone: str | None = None

    @classmethod
    def of(cls, file_name: str, headers: Sequence[str], settings: StudySettings) -> "SavedMapping":
        assert settings.incidents is not None
        return cls(
            file_name=file_name,
            saved_on=date.today(),
            headers=list(headers),
            crs=settings.crs,
            timezone=settings.timezone,
            **settings.incidents.model_dump(include=_OF_THE_LOG),
        )

    @property
    def changes(self) -> Changes:
        """What it settles. What it left to be guessed stays as the study has it."""

        def settled(keys: set[str]) -> dict[str, Any]:
            values = self.model_dump(include=keys)
            return {key: value for key, value in values.items() if value not in (None, {})}

        return {**settled({"crs", "timezone"}), "incidents": settled(_OF_THE_LOG)}

    @property
    def is_empty(self) -> bool:
        return self.changes == {"incidents": {}}

    def likeness(self, headers: Sequence[str]) -> float:
        """The share of all headers that both have; 0 if a column that it names is lacking."""
        own, other = set(map(words, self.headers)), set(map(words, headers))
        named = {words(header) for header in (*self.columns.values(), *self.keep) if header}
        return len(own & other) / max(len(own | other), 1) if named <= other else 0.0


def save_mapping(mapping: SavedMapping, home: Path) -> None:
    """In the place of any earlier one for the same headers."""
    path = _path(mapping, home)
    with suppress(OSError):  # `write_file` explains a folder that cannot be made.
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    write_file(path, mapping.model_dump_json(indent=2).encode())


def forget_mapping(mapping: SavedMapping, home: Path) -> None:
    try:
        _path(mapping, home).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot delete {_path(mapping, home)}: {error.strerror}.") from error


def mapping_for(headers: Sequence[str], home: Path | None = None) -> SavedMapping | None:
    """The saved mapping of the most similar file, if any is similar enough."""
    mappings = []
    for path in sorted(_folder(home or data_folder()).glob("*.json")):
        with suppress(InputError):  # A damaged one is no reason to keep a file from being read.
            mappings.append(validated(SavedMapping, File.at(path).json(), path.name))
    fitting = [each for each in mappings if each.likeness(headers) >= _LEAST_SHARE_OF_HEADERS]
    return max(fitting, key=lambda each: (each.likeness(headers), each.saved_on), default=None)


def _folder(home: Path) -> Path:
    return home / "mappings"


def _path(mapping: SavedMapping, home: Path) -> Path:
    layout = "\n".join(sorted(map(words, mapping.headers)))
    return _folder(home) / f"{hashlib.sha256(layout.encode()).hexdigest()[:16]}.json"
