"""Results go to standard output; progress, warnings and errors go to standard error."""

import json
import math
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table
from rich.text import Text

from emscore.model.progress import Progress
from emscore.simulation.warming import announced


def say(text: str) -> None:
    print(text)


def warn(messages: Iterable[str], label: str = "Warning") -> None:
    for message in messages:
        print(f"{label}: {message}", file=sys.stderr)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(_plain(document), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become null."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(box=box.SIMPLE_HEAD)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*(Text(str(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal. Ctrl+C cancels the work, which may still return its best result."""
    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1)
        progress = Progress(
            lambda share, text: bar.update(
                task, completed=share, description=text.replace("[", "(")
            )
        )

        def cancel(*_: object) -> None:
            progress.stop.set()
            signal.signal(signal.SIGINT, previous)

        previous = signal.signal(signal.SIGINT, cancel)
        try:
            with announced(lambda message: warn([message], "Note")):
                yield progress
        finally:
            signal.signal(signal.SIGINT, previous)
