"""A study's places and its matrix, each read in the light of the other files."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from emscore.assembly.notes import Notes
from emscore.io.files import File
from emscore.io.log.importing import ImportedLog
from emscore.io.matrix import Matrix, read_matrix
from emscore.io.parsed import ParsedFile, contents_of
from emscore.io.places.columns import STATED_WEIGHT, Mentions
from emscore.io.places.reading import Places, Wanted, read_places
from emscore.io.questions import AmbiguityError, Question
from emscore.io.roster.rows import read_rows
from emscore.io.settings import StudySettings
from emscore.io.tables.headers import words
from emscore.model.errors import InputError

_LOG_FIELDS = {"base": "station", "hospital": "hospital", "zone": "zone"}
_MOST_MENTIONS = 5000


@dataclass(frozen=True, eq=False)
class PlaceFiles:
    settings: StudySettings
    files: Mapping[str, File]
    imported: ImportedLog | None

    @cached_property
    def matrix(self) -> Matrix | None:
        name = self.settings.travel.matrix
        return contents_of(self.files[name], read_matrix) if name else None

    def places(self, role: str, notes: Notes) -> Places | None:
        chosen = self.settings.places
        if not (name := getattr(chosen, f"{role}s")):
            return None
        file, id_header = self.files[name], getattr(chosen, f"{role}_id", None)
        weight = chosen.weight if role == "zone" else None
        if isinstance(file, ParsedFile):
            places: Places = file.contents
            _refuse_rereading(places, f"{role}_id", id_header, places.columns.get("id", ""))
            _refuse_rereading(places, "weight", weight, places.columns.get("weight", STATED_WEIGHT))
        else:
            wanted = Wanted(id_header, weight, self._mentions(role), self.imported is not None)
            places = read_places(file, role, self.settings.crs, wanted)
        notes.warnings += places.warnings
        if others := places.alternatives.get("id"):
            guess = "" if id_header else places.columns.get("id", "")
            notes.offer(f"Ids of the {role}s", f"places.{role}_id", guess, {h: h for h in others})
        return places

    def _mentions(self, role: str) -> list[Mentions]:
        mentions = []
        if role == "base":
            mentions.append(Mentions("today's plan", self._bases_of_the_plan()))
        # A fault in another file is reported when that file's turn comes.
        with suppress(InputError):
            if self.matrix and role in _LOG_FIELDS:
                mentions.append(Mentions("the matrix", self.matrix.ids, lists_them=True))
        if self.imported and role in _LOG_FIELDS:
            named = self.imported.incidents[_LOG_FIELDS[role]]
            named = named[named != ""]
            sample = named.iloc[:: len(named) // _MOST_MENTIONS + 1].tolist()
            mentions.append(Mentions("the log", sample, is_loose=True))
        return mentions

    def _bases_of_the_plan(self) -> list[str]:
        if roster := self.settings.fleet.roster:
            with suppress(InputError):
                return [row.shift.base for row in contents_of(self.files[roster], read_rows).rows]
        return [shift.base for shift in self.settings.shifts]


def _refuse_rereading(places: Places, key: str, wanted: str | None, stored: str) -> None:
    if wanted and words(wanted) != words(stored):
        trouble = f"{places.file_name} was saved without its column {wanted!r}."
        raise AmbiguityError(
            f"{trouble} To use that one, upload the original again.",
            Question(
                f"{trouble} Upload the original again, or go on without it.",
                {"Go on without it": {"places": {key: None}}},
            ),
        )
