"""study.json: everything in a saved study but its tables. docs/saved-studies.md describes it."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.metadata import version
from typing import Final

from emscore.io.settings import StudySettings, validated
from emscore.model.errors import InputError
from emscore.model.plan import Scenario
from emscore.storage.conversion import fields_of, live_scenario, scenario_document, values_of
from emscore.storage.formats import study_2
from emscore.storage.formats.study_2 import FileNotes
from emscore.storage.versions import STUDY, compact_json

FORMAT: Final = "emscore-study"


@dataclass(frozen=True, kw_only=True)
class Derived:
    """What came of the files, so that another release need not guess alike to agree."""

    priorities: list[list[str]] | None
    h3_resolution: int | None
    current: Scenario
    assumptions: tuple[str, ...]
    checks: dict[str, float]
    """Sums over the study, which show whether it was put together the same way again."""


@dataclass(frozen=True, kw_only=True)
class SavedScenario:
    scenario: Scenario
    colour: int | None = None
    """Its place in the dashboard's palette."""
    stale: bool = False
    """Whether it was made before the data last changed."""


@dataclass(frozen=True)
class Manifest:
    settings: StudySettings
    files: Mapping[str, FileNotes]
    outcome: Derived | None
    """None while the files do not yet make a study."""
    scenarios: tuple[SavedScenario, ...]


def manifest_json(manifest: Manifest) -> bytes:
    outcome = manifest.outcome
    document = {
        "format": FORMAT,
        "version": STUDY.number,
        "written_by": version("emscore"),
        "settings": manifest.settings.model_dump(warnings=False),
        "files": {name: notes.model_dump() for name, notes in manifest.files.items()},
        "outcome": outcome
        and fields_of(outcome, study_2.Outcome, current=scenario_document(outcome.current)),
        "scenarios": [
            fields_of(each, study_2.SavedScenario, scenario=scenario_document(each.scenario))
            for each in manifest.scenarios
        ],
    }
    text, source = compact_json(document), "The study cannot be saved"
    # What could not be opened again must not take the place of what can.
    _live(STUDY.read(json.loads(text), source), source)
    return text


def parse_manifest(text: bytes, name: str) -> Manifest:
    """Raises `ValueError` where it is damaged."""
    document = json.loads(text)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise not_a_study(name)
    if STUDY.is_newer(document):
        raise InputError(
            f"{name} was saved by a newer emscore, in format {document['version']}; this one "
            f"opens formats up to {STUDY.number}. Upgrade emscore to open it."
        )
    try:
        json.dumps(document, ensure_ascii=False).encode()  # Refuses half a surrogate pair.
        return _live(STUDY.read(document, "study.json"), "study.json")
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from error


def _live(stored: study_2.Manifest, source: str) -> Manifest:
    outcome = None
    if stored.outcome is not None:
        outcome = Derived(
            **values_of(stored.outcome, current=live_scenario(stored.outcome.current))
        )
    scenarios = tuple(
        SavedScenario(**values_of(each, scenario=live_scenario(each.scenario)))
        for each in stored.scenarios
    )
    settings = validated(StudySettings, stored.settings.model_dump(), source)
    return Manifest(settings, stored.files, outcome, scenarios)


def not_a_study(name: str) -> InputError:
    return InputError(
        f"{name} is not a saved study. Give a .emscore file, as the Data page downloads it."
    )
