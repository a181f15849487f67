"""The arguments and steps that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from emscore.analysis.check import check_model
from emscore.analysis.results import Simulation
from emscore.cli import documents
from emscore.cli.terminal import progress_bar, warn
from emscore.model.errors import InputError
from emscore.model.plan import Scenario
from emscore.model.study import Study
from emscore.storage import load_study, read_plan

StudyPath = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, a saved study, or 'sample'.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Replay = Annotated[bool, typer.Option("--replay", help="Play the whole log, from an idle fleet.")]
Days = Annotated[int | None, typer.Option(help="Play this many days of newly drawn calls.")]
Seed = Annotated[int, typer.Option(help="Repeats the random draws.")]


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
        or Scenario(stem if stems.count(stem) == 1 else path, read_plan(path, study))
        for path, stem in zip(plans, stems, strict=True)
    ]


def tell_caveats(study: Study, results: Sequence[Simulation]) -> documents.Document:
    check = check_model(study)
    warnings = [warning for result in results for warning in result.warnings]
    warnings += [check.caveat] if check.caveat else []
    warn(warnings)
    return documents.caveats_document(study, [*study.warnings, *warnings])


def pairs(texts: list[str] | None, form: str) -> list[tuple[str, str]]:
    if wrong := [text for text in texts or [] if "=" not in text]:
        raise InputError(f"{wrong[0]!r} has no '='. Write {form}.")
    return [
        (key.strip(), value.strip()) for key, value in (text.split("=", 1) for text in texts or [])
    ]


def check_outputs(inputs: Sequence[Path], *outputs: Path | None) -> None:
    """Refuse a bad output path before the work, not after it."""
    for output in filter(None, outputs):
        if not output.parent.is_dir():
            raise InputError(f"Cannot write {output}: there is no such folder. Make it first.")
        if output.resolve() in [path.resolve() for path in inputs]:
            raise InputError(
                f"{output} is one of the inputs, and would be lost. Write to another file."
            )
