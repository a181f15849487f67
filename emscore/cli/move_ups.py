"""`emscore move-ups`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emscore.cli.arguments import StudyPath
from emscore.model.errors import InputError

if TYPE_CHECKING:
    from emscore.model.move_ups import MoveUpTable
    from emscore.model.region import Region


def move_ups_command(
    study_path: StudyPath,
    plan: Annotated[str, typer.Option(help="'current' stands for today's.")] = "current",
    out: Annotated[
        Path | None,
        typer.Option(help="Write it here: .html to print on one page, .csv or .xlsx to edit."),
    ] = None,
) -> None:
    """Show a plan's move-up table, or write it to a file."""
    from emscore.cli import shared, terminal
    from emscore.fleet.naming import study_with
    from emscore.io.move_ups import MOVE_UP_FORMATS, move_ups_bytes
    from emscore.io.outputs import format_of, write_file
    from emscore.model.plan import table_of
    from emscore.report.move_up_sheet import sheet_html
    from emscore.wording.move_ups import table_text

    formats = (*MOVE_UP_FORMATS, ".html")
    shared.prepare_outputs(shared.input_paths(study_path, plan), (out, formats))
    study = shared.open_study(study_path)
    (scenario,) = shared.named_scenarios(study, [plan])
    scenario.check(study.region)
    if (table := table_of(scenario.plan)) is None:
        raise InputError(
            f"{scenario.name} has no move-up table. Name yours under [fleet] move_ups in the study "
            "file, or give --plan a plan from 'emscore solve --method best-move-up'."
        )
    study = study_with(study, scenario)
    if out and format_of(out, formats) == ".html":
        write_file(out, sheet_html(study, table).encode())
    elif out:
        write_file(out, move_ups_bytes(table, study.region, out))
    else:
        for line in table_text(table):
            terminal.say(line)
        print_move_ups(study.region, table)


def print_move_ups(region: "Region", table: "MoveUpTable") -> None:
    from emscore.cli import terminal
    from emscore.wording.move_ups import how_to_read, listings

    terminal.say(how_to_read(table))
    for title, rows in listings(region, table):
        if title:
            terminal.say(title)
        terminal.print_table(list(rows.columns), rows.to_numpy().tolist())
