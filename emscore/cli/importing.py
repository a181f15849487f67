"""`emscore import`."""

from pathlib import Path
from typing import Annotated

import typer

from emscore.cli.arguments import AsJson, pairs


def import_command(
    files: Annotated[list[Path], typer.Argument(help="Where they overlap, the later one wins.")],
    crs: Annotated[str | None, typer.Option(help="Of x and y columns, such as EPSG:27700.")] = None,
    timezone: Annotated[str | None, typer.Option(help="Such as Europe/London.")] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="The order of dates.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="FIELD=HEADER", help="Correct a guessed column.")
    ] = None,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=A,B", help="Keep only these rows.")
    ] = None,
    priority: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help="The codes of one priority; repeat it, most urgent first."
        ),
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Of a workbook, or a file in a zip.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write one row per incident here.")] = None,
    set_aside: Annotated[Path | None, typer.Option(help="Write the unused rows here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Read dispatch logs, and show how they were understood."""
    from emscore.cli import documents, shared, summaries, terminal
    from emscore.io.exports import TABLE_FORMATS, clean_log, table_bytes
    from emscore.io.files import File
    from emscore.io.log.importing import import_log
    from emscore.io.log.opening import open_log
    from emscore.io.outputs import write_file
    from emscore.io.settings import IncidentSettings

    shared.prepare_outputs(files, (out, TABLE_FORMATS), (set_aside, TABLE_FORMATS))
    kept: dict[str, list[str]] = {}
    for header, values in pairs(keep, "--keep HEADER=A,B"):
        kept.setdefault(header, []).extend(values.split(","))
    settings = IncidentSettings(
        files=[str(path) for path in files],
        columns=dict(pairs(column, "--column FIELD=HEADER")),
        keep=kept,
        priorities=[codes.split(",") for codes in priority] if priority else None,
        day_first=day_first,
        sheet=sheet,
    )
    log = import_log([open_log(File.at(path)) for path in files], settings, crs, timezone)
    if log.incidents["lat"].notna().mean() >= 0.5:
        log = log.placed()
    else:
        terminal.warn(
            ["Most calls have a zone but no coordinates: a study needs a zones file to place them."]
        )
    terminal.warn(log.assumptions, "Assumed")
    terminal.warn(log.warnings)
    summaries.print_questions(log.questions)
    if out:
        write_file(out, table_bytes(clean_log(log), out, "Incidents"))
    if set_aside:
        write_file(set_aside, table_bytes(log.set_aside, set_aside, "Set aside"))
    if as_json:
        terminal.print_json(documents.import_document(log))
    else:
        summaries.print_import(log)
