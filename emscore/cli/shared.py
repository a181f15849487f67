"""The steps that several commands share."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from emscore.analysis.check import check_model
from emscore.analysis.results import Simulation
from emscore.cli import documents
from emscore.cli.terminal import progress_bar, warn
from emscore.io.files import File
from emscore.io.outputs import STANDARD_OUTPUT, check_outputs, format_of, stream_named
from emscore.io.settings import read_settings
from emscore.model.errors import InputError
from emscore.model.plan import Plan, Scenario
from emscore.model.study import Study
from emscore.resources import SAMPLE_STUDY
from emscore.storage import load_study
from emscore.storage.archive import SUFFIX
from emscore.storage.plans import plan_for_study


def open_study(path: str) -> Study:
    with progress_bar() as progress:
        study = load_study(path, progress=progress)
    warn(["This study's data is synthetic."] if study.synthetic else [], "Note")
    warn(study.assumptions, "Assumed")
    warn(study.warnings)
    return study


def named_scenarios(study: Study, plans: Sequence[str]) -> list[Scenario]:
    """Each is 'current', the name of a saved scenario, or else a plan's file."""
    known = {**{each.name: each for each in study.scenarios}, "current": study.current}
    stems = [Path(path).stem for path in plans]
    return [
        known.get(path)
        or Scenario(stem if stems.count(stem) == 1 else path, _read_plan(path, study))
        for path, stem in zip(plans, stems, strict=True)
    ]


def _read_plan(path: str, study: Study) -> Plan:
    plan, notes = plan_for_study(File.at(path), study)
    warn(notes, "Note")
    return plan


def tell_caveats(study: Study, results: Sequence[Simulation]) -> documents.Document:
    check = check_model(study)
    warnings = [warning for result in results for warning in result.warnings]
    warnings += [check.caveat] if check.caveat else []
    warn(warnings)
    return documents.caveats_document(study, [*study.warnings, *warnings])


def input_paths(study_path: str, *plans: str | Path | None) -> list[Path]:
    """The study, the files that it names, and the plans."""
    study = SAMPLE_STUDY if study_path == "sample" else Path(study_path)
    paths = [study, *(Path(plan) for plan in plans if plan)]
    if study.is_file() and study.suffix.lower() != SUFFIX:
        with suppress(InputError):  # Opening the study will say what is wrong with it.
            paths += [study.parent / name for name in read_settings(File.at(study)).file_names]
    return paths


def prepare_outputs(inputs: Sequence[Path], *outputs: tuple[Path | None, Sequence[str]]) -> None:
    """Refuse a bad output before the work, not after it. Each comes with its possible formats."""
    paths = [path for path, _ in outputs if path]
    check_outputs(paths, inputs)
    for path, formats in outputs:
        if path:
            format_of(path, formats)
    if STANDARD_OUTPUT in map(stream_named, paths):
        sys.stdout = sys.stderr  # Or what is printed would end up inside that file.
