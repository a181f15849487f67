"""Where files are written: never over an input, whole or not at all, and no more open than before.

`check_outputs` refuses before the work what `write_file` would refuse after it.
"""

import os
import re
import shutil
import stat
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import combinations
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryDirectory
from typing import BinaryIO

from emscore.model.errors import InputError

# Each promises what the file holds. Any other ending, such as .txt or none, promises nothing.
_FORMATS = re.compile(
    r"\.(csv|tsv|xls[xmb]?|od[st]|numbers|parquet|feather|dbf?|sqlite|mdb|accdb|(geo|nd)?jsonl?"
    r"|gpkg|shp|km[lz]|osm|pbf|xml|ya?ml|toml|emscore|html?|pdf|docx?|rtf|pptx?|png|jpe?g|svg"
    r"|zip|t?gz|bz2|xz|zst|7z|tar)"
)
STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2
# Windows keeps permissions in lists that Python cannot copy to another file.
_CAN_COPY_PERMISSIONS = sys.platform != "win32"


def format_of(path: str | Path, formats: Sequence[str]) -> str:
    """Which of these endings the name asks for; by default, the first."""
    name = Path(path)
    if (suffix := name.suffix.lower()) in formats:
        return suffix
    if _FORMATS.fullmatch(suffix):
        raise InputError(
            f"Cannot write {path}: this is written as {' or '.join(formats)}, not as {suffix}. "
            f"Name it {name.stem.removesuffix(formats[0])}{formats[0]}."
        )
    return formats[0]


def check_outputs(outputs: Iterable[Path], inputs: Collection[Path]) -> None:
    """Refuse an output that cannot be written, or that would take the place of another file."""
    files = [path for path in outputs if not _is_device(path)]
    for path in files:
        if any(_are_one_file(path, other) for other in inputs):
            raise InputError(
                f"{path} is one of the inputs, and would be lost. Write to another file."
            )
        if _stream_into(path) and not stream_named(path):
            raise InputError(f"{path} also takes what is printed. Give each a name of its own.")
    for path, other in combinations(files, 2):
        if _are_one_file(path, other):
            raise _named_twice(other)
    _rehearse([path for path in files if not stream_named(path)])


def stream_named(path: Path) -> int | None:
    """The descriptor behind a name such as /dev/stdout, while that leads to a file or a pipe."""
    is_alias = path.absolute().parts[1:2] in (("dev",), ("proc",))
    return _stream_into(path) if is_alias and not _is_device(path) else None


def write_file(path: str | Path, data: bytes) -> None:
    """Write whole or not at all, so that a failure leaves an older file as it was."""
    path = Path(path)
    with _failure_explained(path):
        if stream := stream_named(path):
            with os.fdopen(stream, "wb", closefd=False) as file:
                file.write(data)
        elif path.exists() and not path.is_file():
            path.write_bytes(data)  # A pipe or a device cannot be replaced.
        else:
            _refuse_read_only(path)
            if not _replaced(_real(path), data):
                _overwrite(path, data)


def _rehearse(paths: Sequence[Path]) -> None:
    """Make each name in a scratch folder: only the disk knows if A.csv and a.csv are one name."""
    with ExitStack() as stack:
        scratch: dict[Path, str] = {}
        for path in paths:
            with _failure_explained(path):
                if path.is_dir():
                    raise InputError(f"{path} is a folder. Name a file in it.")
                if path.exists() and not path.is_file():
                    continue
                _refuse_read_only(path)
                if not (folder := _real(path).parent).is_dir():
                    raise InputError(
                        f"Cannot write {path}: there is no such folder. Make it first."
                    )
                folder = next((each for each in scratch if each.samefile(folder)), folder)
                if folder not in scratch:
                    scratch[folder] = stack.enter_context(TemporaryDirectory(".part", ".", folder))
                try:
                    Path(scratch[folder], _real(path).name).touch(exist_ok=False)
                except FileExistsError:
                    raise _named_twice(path) from None


def _refuse_read_only(path: Path) -> None:
    if not path.exists():
        return
    if not path.stat().st_mode & stat.S_IWUSR:  # The system would let an administrator write.
        raise InputError(f"{path} is read-only, so it is left alone. Write to another file.")
    os.close(os.open(path, os.O_WRONLY))  # Fails on another's file, or one that Excel has open.


def _replaced(target: Path, data: bytes) -> bool:
    """Put a finished draft in the file's place, unless it cannot be given the same permissions."""
    is_new = not target.exists()
    if not (is_new or _CAN_COPY_PERMISSIONS):
        return False
    draft = target.with_name(f".{target.name[:40]}.{token_hex(4)}.part")
    mode = 0o666 if is_new else 0o600
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            if not (is_new or _took_permissions(draft, target)):
                return False
            _fill(file, data)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return True


def _took_permissions(draft: Path, target: Path) -> bool:
    old = target.stat()
    try:
        shutil.chown(draft, old.st_uid, old.st_gid)
        if sys.platform == "linux":
            with suppress(OSError):  # The folder may let in people whom the old file kept out.
                os.removexattr(draft, "system.posix_acl_access")
        shutil.copystat(target, draft)
    except OSError:
        return False
    return True


def _overwrite(path: Path, data: bytes) -> None:
    old = path.read_bytes()
    try:
        with path.open("r+b") as file:
            _fill(file, data)
    except BaseException:
        with path.open("r+b") as file:
            _fill(file, old)
        raise


def _fill(file: BinaryIO, data: bytes) -> None:
    file.write(data)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())  # Or a power cut could keep the name and lose the data.


def _real(path: Path) -> Path:
    with suppress(FileNotFoundError):
        path.stat()  # A loop of links fails here, as an OSError.
    return path.resolve()


def _are_one_file(path: Path, other: Path | int) -> bool:
    # Resolved too, as writing follows `missing/../log.csv` where the system would not.
    for spelling in (path, os.path.realpath(path)):
        with suppress(OSError, ValueError):
            return os.path.samefile(spelling, other)  # noqa: PTH121
    return False


def _stream_into(path: Path) -> int | None:
    streams = (STANDARD_OUTPUT, _STANDARD_ERROR)
    return next((stream for stream in streams if _are_one_file(path, stream)), None)


def _is_device(path: Path) -> bool:
    """Such as a terminal or /dev/null, where nothing is kept."""
    with suppress(OSError):
        return path.is_char_device()
    return False


def _named_twice(path: Path) -> InputError:
    return InputError(f"Two outputs would both be {path}. Give each a name of its own.")


@contextmanager
def _failure_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot write {path}: {getattr(error, 'strerror', None) or 'not a valid path'}. "
            "Check that you may write to its folder, and that no other program has the file open."
        ) from error
