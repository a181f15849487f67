"""The studies that are stored in the user's data folder as the work goes on.

A stored file is never written over. Each save adds a file under a new name, and only then removes
the one that it follows. So a kill at any moment leaves a whole study, and two servers that work on
one study leave a version each, with no lock to go stale.
"""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from secrets import token_hex

from emscore.io.outputs import write_file
from emscore.model.errors import InputError
from emscore.storage.archive import SUFFIX, read_manifest

_LONGEST_WRITE_S = 600


@dataclass(frozen=True)
class StoredStudy:
    path: Path
    saved_at: datetime

    @property
    def key(self) -> str:
        """The same for every version of one study."""
        return self.path.name.partition("-")[0]

    def summary(self) -> tuple[str, list[str], int]:
        """The study's name, its files and how many scenarios it has."""
        manifest = read_manifest(self.path)
        return manifest.settings.name, list(manifest.files), len(manifest.scenarios)


def new_key() -> str:
    return token_hex(6)


@dataclass(frozen=True)
class StudyFolder:
    path: Path

    def entries(self) -> list[StoredStudy]:
        """The latest first."""
        found = []
        for path in self.path.glob(f"*{SUFFIX}"):
            with suppress(OSError):  # Another server may have just replaced it.
                found.append(_entry(path))
        return sorted(found, key=lambda entry: entry.saved_at, reverse=True)

    def latest(self, key: str) -> StoredStudy | None:
        return next((entry for entry in self.entries() if entry.key == key), None)

    def store(self, key: str, data: bytes, follows: StoredStudy | None) -> tuple[StoredStudy, bool]:
        """The new entry, and whether `follows` had been replaced or deleted by someone else."""
        path = self.path / f"{key}-{token_hex(4)}{SUFFIX}"
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {self.path}: {error.strerror}. "
                "Set EMSCORE_HOME to a folder that you may write to."
            ) from error
        write_file(path, data)
        overtaken = False
        if follows:
            try:
                follows.path.unlink()
            except OSError as error:
                overtaken = isinstance(error, FileNotFoundError)
        return _entry(path), overtaken

    def delete(self, entry: StoredStudy) -> None:
        try:
            for path in [entry.path, *self.path.glob(f".{entry.key}-*.part")]:
                path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot delete {entry.path}: {error.strerror}. Close any program that has it open."
            ) from error

    def sweep(self) -> None:
        """Remove the half-written files of saves that were killed."""
        for path in self.path.glob(".*.part"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - _LONGEST_WRITE_S:
                    path.unlink()


def _entry(path: Path) -> StoredStudy:
    return StoredStudy(path, datetime.fromtimestamp(path.stat().st_mtime))
