"""study.json: everything in a saved study but its tables. docs/saved-studies.md describes it."""

import json
from importlib.metadata import version
from typing import Any, Final, Literal

from pydantic import Field

from emscore.io.settings import Section, StudySettings, validated
from emscore.model.errors import InputError
from emscore.model.plan import Scenario

FORMAT: Final = "emscore-study"
VERSION: Final = 1
"""Raised by any release that adds to what is stored, the fields of settings and plans included."""


class FileNotes(Section):
    """How one of the study's files was read."""

    label: str
    """Its name in messages."""
    warnings: tuple[str, ...] = ()
    columns: dict[str, str] = Field(default_factory=dict)
    """Of a log: field to header."""
    day_first: bool | None = None
    ids: tuple[str, ...] = ()
    """Of a matrix: its rows, which are its columns too."""


class Derived(Section):
    """What came of the files, so that another release need not guess alike to agree."""

    priorities: list[list[str]] | None
    h3_resolution: int | None = Field(ge=3, le=11)
    current: Scenario
    assumptions: tuple[str, ...]
    checks: dict[str, float]
    """Sums over the study, which show whether it was put together the same way again."""


class SavedScenario(Section):
    scenario: Scenario
    colour: int | None = Field(default=None, ge=0)
    """Its place in the dashboard's palette."""
    stale: bool = False
    """Whether it was made before the data last changed."""


class Manifest(Section):
    format: Literal["emscore-study"]
    version: Literal[1]
    written_by: str
    settings: StudySettings
    files: dict[str, FileNotes]
    outcome: Derived | None
    """None while the files do not yet make a study."""
    scenarios: tuple[SavedScenario, ...]


def manifest_json(**parts: Any) -> bytes:
    manifest = Manifest(format=FORMAT, version=VERSION, written_by=version("emscore"), **parts)
    document = manifest.model_dump(warnings=False)
    text = json.dumps(document, default=plain_value, separators=(",", ":")).encode()
    # What could not be opened again must not take the place of what can.
    validated(Manifest, json.loads(text), "The study cannot be saved")
    return text


def plain_value(value: Any) -> Any:
    """For `json.dumps`: a date as text, and NumPy's values as Python's."""
    return value.isoformat() if hasattr(value, "isoformat") else value.tolist()


def parse_manifest(text: bytes, name: str) -> Manifest:
    """Raises `ValueError` where it is damaged."""
    document = json.loads(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise not_a_study(name)
    if isinstance(found := document.get("version"), int) and found > VERSION:
        raise InputError(
            f"{name} was saved by a newer emscore, in format {found}; this one opens formats up "
            f"to {VERSION}. Upgrade emscore to open it."
        )
    try:
        json.dumps(document, ensure_ascii=False).encode()  # Refuses half a surrogate pair.
        return validated(Manifest, document, "study.json")
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from error


def not_a_study(name: str) -> InputError:
    return InputError(
        f"{name} is not a saved study. Give a .emscore file, as the Data page downloads it."
    )
