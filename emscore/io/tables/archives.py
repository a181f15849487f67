"""gzip, bzip2 and zip files, unpacked in memory only: no member's name ever becomes a path."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath

from emscore.io.files import File
from emscore.model.errors import InputError
from emscore.model.limits import MEGABYTE, MOST_UNPACKED_MB

_MOST_MEMBERS = 10_000
_DAMAGE = (
    *(OSError, EOFError, RuntimeError, ValueError, OverflowError),
    *(zlib.error, lzma.LZMAError, zipfile.BadZipFile),
)


def is_gzip(file: File) -> bool:
    return file.data.startswith(b"\x1f\x8b")


def is_zip(file: File) -> bool:
    return file.data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def suffix_of(name: str) -> str:
    return PurePosixPath(name).suffix.lower()


def decompressed(file: File) -> File:
    """What a gzip or bzip2 file holds, and any other file as it is."""
    if re.match(rb"BZh\d1AY&SY", file.data):
        return _inflated(file, bz2.BZ2File(io.BytesIO(file.data)), ".bz2")
    return gunzip(file) if is_gzip(file) else file


def gunzip(file: File) -> File:
    return _inflated(file, gzip.GzipFile(fileobj=io.BytesIO(file.data)), ".gz")


def _inflated(file: File, stream: io.BufferedIOBase, suffix: str) -> File:
    # The size that a file states can be false, so it is measured first, keeping nothing.
    with _damage_explained(file), stream:
        while stream.read(MEGABYTE):
            _check_size(file, stream.tell())
        size = stream.tell()
        stream.seek(0)
        return File(file.name.removesuffix(suffix), stream.read(size))


def member_names(file: File) -> list[str]:
    """The files in a zip, without the hidden ones that a Mac adds."""
    with _opened(file) as archive:
        paths = (PurePosixPath(name.replace("\\", "/")) for name in archive.namelist())
        return [
            name
            for name, path in zip(archive.namelist(), paths, strict=True)
            if not name.endswith("/") and not path.name.startswith((".", "~$"))
        ]


def members(file: File, wanted: Callable[[str], bool]) -> Iterator[File]:
    """The wanted files in a zip, one at a time, each under its name in the archive."""
    names = set(filter(wanted, member_names(file)))
    with _opened(file) as archive:
        for member in archive.infolist():
            if member.filename in names:
                with archive.open(member) as stream:
                    # Asking for the stated size keeps a member that lies about it from swelling.
                    yield File(member.filename, stream.read(member.file_size + 1))


@contextmanager
def _opened(file: File) -> Iterator[zipfile.ZipFile]:
    with _damage_explained(file), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        listed = archive.infolist()
        _check_size(file, sum(member.file_size for member in listed))
        # Python can bound the output of these two methods only, and they are the usual ones.
        usual = {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}
        if len(listed) > _MOST_MEMBERS or {member.compress_type for member in listed} - usual:
            raise InputError(
                f"{file.name} has thousands of files or an unusual kind of compression. "
                "Unpack it yourself, and give the files that are needed."
            )
        yield archive


@contextmanager
def _damage_explained(file: File) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(
            f"{file.name} is damaged or encrypted, and cannot be unpacked. "
            "Unpack it yourself, or export it again."
        ) from error


def _check_size(file: File, unpacked_bytes: int) -> None:
    if unpacked_bytes > MOST_UNPACKED_MB * MEGABYTE:
        raise InputError(
            f"{file.name} unpacks to more than the limit of {MOST_UNPACKED_MB:,} MB. "
            "Export fewer columns or a shorter period, or a smaller area."
        )
