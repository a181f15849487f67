"""Studies and plans to and from paths: the file half of the public API."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from emscore.assembly.study import Sources, assemble
from emscore.io.files import File
from emscore.io.outputs import write_file
from emscore.model.errors import InputError, some_of
from emscore.model.plan import Plan, Scenario
from emscore.model.progress import Progress
from emscore.model.study import Study
from emscore.storage.archive import SUFFIX, is_saved_study, pack, unpack
from emscore.storage.manifest import SavedScenario
from emscore.storage.plans import plan_for_study
from emscore.storage.saved import SavedStudy, as_saved


def load_study(path: str | Path, *, progress: Progress | None = None) -> Study:
    """Open a saved study, or a study file and the data that it names, or 'sample'."""
    if saved := _saved_at(path):
        return saved.assemble(progress).study
    sources = Sources.at(path)
    return assemble(sources, sources.import_log(), progress).study


def save_study(source: str | Path, path: str | Path, *, scenarios: Iterable[Scenario] = ()) -> None:
    """Write the study that `load_study(source)` opens as one file, with these scenarios added."""
    if Path(path).suffix.lower() != SUFFIX:
        raise InputError(f"The name of a saved study ends in {SUFFIX}, and {path} does not.")
    if saved := _saved_at(source):
        study = saved.assemble().study
    else:
        sources = Sources.at(source)
        study = assemble(sources, imported := sources.import_log()).study
        saved = as_saved(sources, imported, study)
    added = tuple(scenarios)
    for scenario in added:
        scenario.check(study.region)
    names = [each.name for each in (study.current, *study.scenarios, *added)]
    if again := {name for name in names if names.count(name) > 1}:
        raise InputError(f"Two scenarios are named {some_of(again)}. Give each its own name.")
    kept = (*saved.scenarios, *(SavedScenario(scenario=each) for each in added))
    write_file(path, pack(replace(saved, scenarios=kept)))


def _saved_at(path: str | Path) -> SavedStudy | None:
    file = None if path == "sample" else File.at(path)
    return unpack(file) if file and is_saved_study(file) else None


def read_plan(path: str | Path, study: Study) -> Plan:
    """Read a saved plan, a roster, counts by base or a move-up table, and check it."""
    return plan_for_study(File.at(path), study).plan
