"""A saved study as the bytes of a zip file. It is read in memory, and never unpacked to disk."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakKeyDictionary

from emscore.assembly.study import Sources
from emscore.io.files import File
from emscore.io.times.timeline import time_zone
from emscore.model.errors import InputError
from emscore.model.limits import MEGABYTE, MOST_FILE_MB, MOST_UNPACKED_MB
from emscore.storage.file_roles import files_by_role, notes_of
from emscore.storage.manifest import Manifest, manifest_json, not_a_study, parse_manifest
from emscore.storage.saved import SavedStudy

SUFFIX = ".emscore"
_MANIFEST = "study.json"
# Parsed, JSON takes many times its length in memory.
_MOST_JSON_BYTES = 100 * MEGABYTE
_zipped_files: WeakKeyDictionary[Sources, bytes] = WeakKeyDictionary()
"""So that saving a scenario does not compress a year of calls again."""


def is_saved_study(file: File) -> bool:
    return file.suffix == SUFFIX or file.data.startswith(b"PK")


def pack(saved: SavedStudy, extras: Mapping[str, bytes] | None = None) -> bytes:
    """`extras` are further members, which are no part of the format."""
    sources = saved.sources
    if sources not in _zipped_files:
        roles = files_by_role(sources.settings)
        tables = {role.member: sources.files[name].data for role, name in roles.items()}
        _zipped_files[sources] = _with_members(b"", tables)
    files = {name: notes_of(file) for name, file in sources.files.items()}
    manifest = manifest_json(Manifest(sources.settings, files, saved.outcome, saved.scenarios))
    return _with_members(_zipped_files[sources], {**(extras or {}), _MANIFEST: manifest})


def _with_members(data: bytes, members: Mapping[str, bytes]) -> bytes:
    buffer = io.BytesIO(data)
    with zipfile.ZipFile(buffer, "a") as archive:
        for name, contents in members.items():
            archive.writestr(zipfile.ZipInfo(name), contents, zipfile.ZIP_DEFLATED, 1)
        if _is_too_large(archive) or buffer.tell() > (MOST_FILE_MB - 1) * MEGABYTE:
            raise InputError(
                "The study is too large to be saved. Use a shorter log, or a smaller road file."
            )
    return buffer.getvalue()


def unpack(file: File) -> SavedStudy:
    with _opened(file) as archive:
        manifest = _manifest(archive, file.name)
        time_zone(manifest.settings.timezone)
        roles, files = files_by_role(manifest.settings), {}
        if sorted(roles.values()) != sorted(manifest.files):
            raise ValueError("its settings name other files than it holds")
        for role, name in roles.items():
            data = _member(archive, role.member)
            try:
                files[name] = role.restore(name, data, manifest.files[name])
            except (InputError, ValueError) as error:
                raise ValueError(f"{role.member}: {str(error).rstrip('.')}") from error
    return SavedStudy(Sources(manifest.settings, files), manifest.outcome, manifest.scenarios)


def read_manifest(path: Path) -> Manifest:
    """Without reading the tables."""
    with _opened(path) as archive:
        return _manifest(archive, path.name)


def read_extra(file: File, name: str) -> bytes | None:
    with _opened(file) as archive:
        return _member(archive, name) if name in archive.namelist() else None


@contextmanager
def _opened(source: File | Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(
            io.BytesIO(source.data) if isinstance(source, File) else source
        ) as zip:
            if _is_too_large(zip):
                raise InputError(
                    f"{source.name} would unpack to more than a saved study may hold. "
                    "emscore did not write it: ask for the study again."
                )
            yield zip
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        OSError,
        RuntimeError,
        OverflowError,
    ) as error:
        raise _damaged(source.name, "it is cut short, changed, or another kind of file") from error
    except ValueError as error:
        raise _damaged(source.name, str(error)[:300]) from error


def _is_too_large(archive: zipfile.ZipFile) -> bool:
    members = archive.infolist()
    return sum(each.file_size for each in members) > MOST_UNPACKED_MB * MEGABYTE or any(
        each.file_size > _MOST_JSON_BYTES for each in members if each.filename.endswith(".json")
    )


def _manifest(archive: zipfile.ZipFile, name: str) -> Manifest:
    if _MANIFEST not in archive.namelist():
        raise not_a_study(name)
    return parse_manifest(_member(archive, _MANIFEST), name)


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"{name} is missing")
    info = archive.getinfo(name)
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed in an unknown way")
    with archive.open(info) as member:
        # Asked for everything, zipfile would inflate first and look at the stated size after.
        return member.read(info.file_size + 1)


def _damaged(name: str, reason: str) -> InputError:
    return InputError(
        f"{name} is damaged and cannot be opened ({reason}). Use another copy, or save the study "
        "again."
    )
