"""The arguments that several commands share."""

from typing import Annotated

import typer

from emscore.model.errors import InputError

StudyPath = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, a saved study, or 'sample'.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Replay = Annotated[bool, typer.Option("--replay", help="Play the whole log, from an idle fleet.")]
Days = Annotated[int | None, typer.Option(help="Play this many days of newly drawn calls.")]
Expected = Annotated[
    bool,
    typer.Option("--expected", help="The long-run figure: many days built from held-out calls."),
]
Seed = Annotated[int, typer.Option(help="Repeats the random draws.")]


def pairs(texts: list[str] | None, form: str) -> list[tuple[str, str]]:
    if wrong := [text for text in texts or [] if "=" not in text]:
        raise InputError(f"{wrong[0]!r} has no '='. Write {form}.")
    return [
        (key.strip(), value.strip()) for key, value in (text.split("=", 1) for text in texts or [])
    ]
