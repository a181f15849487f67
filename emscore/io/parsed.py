"""A file from a saved study, which was read once and is never guessed at again."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from emscore.io.files import File

Contents = TypeVar("Contents")


@dataclass(frozen=True)
class ParsedFile(File):
    """`data` is the stored form of `contents`, and not the file as it was first given."""

    contents: Any = field(compare=False, repr=False)
    """What the reader returned: such as a log's `FileRows`, `Places`, or a `Matrix`."""


def contents_of(file: File, read: Callable[[File], Contents]) -> Contents:
    return cast(Contents, file.contents) if isinstance(file, ParsedFile) else read(file)
