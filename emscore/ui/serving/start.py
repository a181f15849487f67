"""As the server starts: close the data folder, and give the owner's address to the owner alone."""

import html
import os
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st
from starlette.middleware import Middleware
from starlette.types import ASGIApp

from emscore.resources import data_folder
from emscore.ui.serving.gate import Gate
from emscore.workspace.access import OPENER, Access, write_private

access: Access | None = None
"""None unless this process is a server."""


def _gate(app: ASGIApp) -> Gate:
    global access
    os.umask(0o077)
    access = Access(data_folder())
    return Gate(app, access)


MIDDLEWARE = [Middleware(_gate)]


@asynccontextmanager
async def announce(_: object) -> AsyncIterator[None]:
    assert access is not None
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    path = st.get_option("server.baseUrlPath").strip("/")
    bare = f"{scheme}://127.0.0.1:{st.get_option('server.port')}/{path}"
    print(
        f"\n  emscore is running. Open this address to see your stored work:\n\n"
        f"  {bare}?token={access.token}\n\n"
        "  Keep it to yourself. Press Ctrl+C to stop.\n",
        flush=True,
    )
    if not st.get_option("server.headless"):
        opener = _opener(access, bare)
        threading.Thread(target=webbrowser.open, args=(opener,), daemon=True).start()
    yield


def _opener(access: Access, bare: str) -> str:
    """A private file that leads to the owner's address: all accounts can read a command line."""
    address, path = html.escape(f"{bare}?token={access.token}"), access.home / OPENER
    try:
        write_private(
            path,
            f'<!doctype html><title>emscore</title><meta http-equiv="refresh" '
            f'content="0;url={address}"><a href="{address}">Open emscore</a>',
        )
    except OSError:
        return bare
    return path.as_uri()
