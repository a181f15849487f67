"""A saved study in memory: made from a study's sources, and made into a study again."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import count

import h3
import numpy as np

from emscore.assembly.calibration import pinned_settings
from emscore.assembly.place_files import PlaceFiles
from emscore.assembly.study import Assembled, Sources, assemble
from emscore.io.files import File
from emscore.io.log.importing import ImportedLog
from emscore.io.parsed import ParsedFile
from emscore.model.errors import InputError
from emscore.model.inference import Inference
from emscore.model.plan import DEFAULT_PLAN
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.storage.file_roles import files_by_role, with_files
from emscore.storage.manifest import Derived, SavedScenario


@dataclass(frozen=True, eq=False)
class SavedStudy:
    sources: Sources
    """With every file parsed, so that nothing but the fields in use is among them."""
    outcome: Derived | None
    scenarios: tuple[SavedScenario, ...] = ()

    def assemble(self, progress: Progress | None = None) -> Assembled:
        """The study as it was saved, with a warning if this release cannot make it so."""
        if (outcome := self.outcome) is None:
            return assemble(self.sources, self.sources.import_log(), progress)
        sources = _with(self.sources, "places", h3_resolution=outcome.h3_resolution)
        imported = sources.import_log()
        # Only where it matters, since an order that is given raises no doubt, and a guess may.
        if _priority_order(imported) != outcome.priorities and imported is not None:
            imported = _with(sources, "incidents", priorities=outcome.priorities).import_log()
        assembled = assemble(sources, imported, progress)
        if not sources.settings.places.bases and "base positions" in _changed(assembled, outcome):
            # Its scenarios name the sites that were proposed when it was saved.
            earlier = assemble(sources, imported, progress, sites_anywhere=True)
            assembled = assembled if "base positions" in _changed(earlier, outcome) else earlier
        study = replace(assembled.study, scenarios=tuple(each.scenario for each in self.scenarios))
        if changed := _changed(assembled, outcome):
            warning = (
                f"This release of emscore arrives at other {', '.join(changed)} than the one that "
                "saved the study, so figures may differ from those shown then."
            )
            study = replace(study, warnings=(*study.warnings, warning))
        # Proposed sites keep their ids when they move, and the plan would then be another.
        if "base positions" not in changed:
            study = _with_saved_plan(study, outcome)
        return replace(assembled, study=study)


def _changed(assembled: Assembled, outcome: Derived) -> list[str]:
    return [
        name
        for name, value in _checks(assembled.study).items()
        if not math.isclose(value, outcome.checks.get(name, value), rel_tol=1e-7, abs_tol=1e-9)
    ]


def _with_saved_plan(study: Study, outcome: Derived) -> Study:
    """Today's plan stays the one that was saved, whatever this release would make of the log."""
    outcome.current.check(study.region)
    is_guess = study.current_is_assumed or study.current_is_inferred
    is_assumed = outcome.current.name == DEFAULT_PLAN
    inference = study.inference
    if outcome.current != study.current:
        # The evidence is for the plan that this release infers, and not for the saved one.
        roams = inference is not None and inference.units_roam
        unknown = Inference(units_roam=roams, changed_on=None, spares=(), guesses={})
        inference = unknown if is_guess and not is_assumed else None
    return replace(
        study,
        current=outcome.current,
        current_is_assumed=is_assumed,
        inference=inference,
        assumptions=outcome.assumptions,
    )


def as_saved(sources: Sources, imported: ImportedLog | None, study: Study | None) -> SavedStudy:
    """`imported` is `sources.import_log()`. With no study yet, unread files are left out."""
    logs = iter(imported.files if imported else ())
    settings, names, files = sources.settings, {}, dict[str, File]()
    listed = PlaceFiles(settings, sources.files, imported)
    for role, name in files_by_role(settings).items():
        file, is_log = sources.files[name], role.table == "incidents"
        if is_log and imported is None and not isinstance(file, ParsedFile):
            continue
        log = next(logs, None) if is_log else None
        if is_log and imported is not None and log is None:
            continue  # Its rows are stored with those of the file that it was joined to.
        try:
            file = role.parsed(file, listed, log, study.region if study else None)
        except (InputError, ValueError) as error:
            if study is None:
                continue
            raise InputError(f"{name} cannot be saved: {error}. Correct the file.") from error
        names[role] = _free_name(name, files)
        files[names[role]] = replace(file, name=names[role])
    settings = with_files(settings, names)
    if study is None:
        return SavedStudy(Sources(settings, files), None)
    return SavedStudy(Sources(pinned_settings(settings, study), files), _outcome(imported, study))


def _free_name(path: str, taken: Collection[str]) -> str:
    """Without its folders, which belong to this machine. One file may fill two roles."""
    name = re.split(r"[/\\]", path)[-1]
    names = (name if number == 1 else f"({number}) {name}" for number in count(1))
    return next(each for each in names if each not in taken)


def _outcome(imported: ImportedLog | None, study: Study) -> Derived:
    zone = study.region.zones.ids[0]
    is_hexagon = re.fullmatch("8[3-9ab][0-9a-f]{13}", zone)  # In a resolution that can be set.
    return Derived(
        priorities=_priority_order(imported),
        h3_resolution=h3.get_resolution(zone) if is_hexagon and h3.is_valid_cell(zone) else None,
        current=study.current,
        assumptions=study.assumptions,
        checks=_checks(study),
    )


def _priority_order(imported: ImportedLog | None) -> list[list[str]] | None:
    numbers = imported.priorities if imported else {}
    levels = range(1, max(numbers.values(), default=0) + 1)
    return [sorted(code for code in numbers if numbers[code] == each) for each in levels] or None


def _with(sources: Sources, table: str, **values: object) -> Sources:
    """Unlike an edit, this keeps the fitted values."""
    section = getattr(sources.settings, table).model_copy(update=values)
    return replace(sources, settings=sources.settings.model_copy(update={table: section}))


def _checks(study: Study) -> dict[str, float]:
    region, log = study.region, study.log
    parts = {
        "zones": [np.ones(len(region.zones))],
        "base positions": [np.abs(region.lat_lon[region.base_nodes])],
        "driving times": [region.minutes],
    }
    if log is not None:
        calls = log.calls
        parts["calls"] = [calls.priority, calls.zone]
        parts["days"] = [log.training_days, 2 * log.test_days]
        parts["durations"] = [calls.handling_min, calls.turnout_min]
        parts["durations"] += [calls.scene_min, calls.handover_min]
    return {
        name: sum(float(np.sum(each, where=np.isfinite(each))) for each in arrays)
        for name, arrays in parts.items()
    }
