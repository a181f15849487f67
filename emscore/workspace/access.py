"""Whose work a browser may open. Every account on this computer can reach the server.

The owner's browser holds the token, which is kept in the data folder. Any other is a guest, and has
a folder of its own.
"""

import hashlib
import hmac
import os
import re
import secrets
import stat
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

TOKEN, OPENER, GUESTS = "dashboard-token", "open-dashboard.html", "guests"
_OURS = {TOKEN, OPENER, GUESTS, "studies", "mappings", "cache", "preferences.json"}
_SECRET = re.compile(r"[0-9a-f]{48}")


def new_secret() -> str:
    return secrets.token_hex(24)


class Access:
    def __init__(self, home: Path) -> None:
        self.home, self.token = home, new_secret()
        # With a folder that cannot be written, the token lasts until the server stops.
        with suppress(OSError):
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            self.token = _kept_token(home / TOKEN, self.token)
        _close_to_others(home)
        # A browser has one set of cookies for all ports, and so for the servers of all folders.
        name = f"emscore-{_digest(str(home))[:8]}"
        self.owner_cookie, self.guest_cookie = f"{name}-owner", f"{name}-guest"

    def is_token(self, text: str) -> bool:
        return bool(_SECRET.fullmatch(text)) and hmac.compare_digest(text, self.token)

    def folder_of(self, cookies: Mapping[str, str]) -> Path | None:
        """Where this browser's work is kept, if it has been here before."""
        if self.is_token(cookies.get(self.owner_cookie, "")):
            return self.home
        secret = cookies.get(self.guest_cookie, "")
        return self.guest_folder(secret) if _SECRET.fullmatch(secret) else None

    def guest_folder(self, secret: str) -> Path:
        """Pages show its name, so the name must not give the secret away."""
        return self.home / GUESTS / _digest(secret)[:24]


def _digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()


def _kept_token(path: Path, fresh: str) -> str:
    """A token that is damaged, or that another account could read or wrote, is replaced."""
    with suppress(FileNotFoundError):
        if _is_private(path) and _SECRET.fullmatch(kept := path.read_text("latin-1").strip()):
            return kept
    write_private(path, fresh)
    return fresh


def _is_private(path: Path) -> bool:
    status = path.lstat()
    if sys.platform == "win32":
        return True
    return status.st_uid == os.getuid() and not status.st_mode & 0o077


def write_private(path: Path, text: str) -> None:
    path.unlink(missing_ok=True)
    with open(path, "x", encoding="utf-8", opener=partial(os.open, mode=0o600)) as file:
        file.write(text)


def _close_to_others(home: Path) -> None:
    """EMSCORE_HOME may name a folder that has other uses. Only our part of that is touched."""
    with suppress(OSError):
        names = {path.name for path in home.iterdir() if not path.name.startswith(".")}
        ours = [home / name for name in names & _OURS]
        paths = [*ours, *(inner for path in ours for inner in path.rglob("*"))]
        if names <= _OURS and not home.stat().st_mode & stat.S_ISVTX:
            paths.append(home.resolve())
        for path in paths:
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(path.stat().st_mode & 0o700)
