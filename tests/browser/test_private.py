"""Whom the server answers, and whose work a browser is shown."""

import json
import os
import shutil
import socket
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
import streamlit
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from emscore.resources import APP_SCRIPT
from tests.browser import driver
from tests.files import incidents
from tests.storage.small_study import FIXTURES

# Stands in for every way out of the server, before Streamlit starts. Nothing can leave.
RECORDER = """
import json, runpy, socket, sys, webbrowser

def record(*call):
    with open("outward.jsonl", "a") as file:
        print(json.dumps(call, default=str), file=file)

def refuse(event, arguments):
    lookups = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")
    if event in ("socket.connect", "socket.sendto") or (
        event in lookups and arguments[0] != "127.0.0.1"
    ):
        record(event, *arguments)
        raise OSError("Recorded, and not sent")

sys.addaudithook(refuse)
webbrowser.open = lambda address: record("browser", address)
from streamlit import net_util
net_util.get_internal_ip = lambda: record("internal address")
net_util.get_external_ip = lambda: record("external address")
runpy.run_module("streamlit", run_name="__main__")
"""


def socket_opens(port, host, origin):
    """Connects to our own server, whatever the request says that it is addressed to."""
    with socket.create_connection(("127.0.0.1", port)) as own:
        try:
            with connect(f"ws://{host}/_stcore/stream", sock=own, origin=origin, proxy=None):
                return True
        except InvalidStatus:
            return False


def test_only_this_machines_own_pages_are_answered_and_nothing_is_looked_up(tmp_path):
    (tmp_path / "recorded.py").write_text(RECORDER)
    command = ["recorded", "run", APP_SCRIPT, "--server.headless=false", "--server.port={}"]
    with driver.server(tmp_path, command) as port:
        here, owners = f"127.0.0.1:{port}", driver.OWNERS_QUERY[port]
        welcome = [(here, None), (here, f"http://{here}"), ("localhost:9", "http://localhost:9")]
        hosts = ["other.invalid", f"other.invalid:{port}", f"localhost.other.invalid:{port}"]
        origins = ["http://other.invalid", "null", "http://127.0.0.1:9", "http://localhost"]
        foreign = [
            *((host, origin) for host in hosts for origin in (None, f"http://{host}")),
            *((here, origin) for origin in origins),
        ]
        for host, origin in [*welcome, *foreign]:
            headers = {"Host": host} | ({"Origin": origin} if origin else {})
            statuses = [
                driver.fetch(port, path, **headers)[0]
                for path in ("/", "/_stcore/health", "/media/a.csv", f"/data{owners}")
            ]
            is_welcome = (host, origin) in welcome
            assert statuses == ([200, 200, 404, 303] if is_welcome else [403] * 4), headers
            assert socket_opens(port, host, origin) == is_welcome, headers
        for query in ("?token=", "?token=%C3%A9", owners[:-1], f"{owners}0"):
            status, headers, _ = driver.fetch(port, f"/data{query}")
            assert (status, headers["Location"], headers["Set-Cookie"]) == (303, "/data", None)
        font = next(Path(streamlit.__file__).parent.glob("static/static/media/*.woff2"))
        assert driver.fetch(port, f"/static/media/{font.name}")[::2] == (200, font.read_bytes())
        assert driver.listening_addresses(port) == {"127.0.0.1"}

    ((call, address),) = map(json.loads, (tmp_path / "outward.jsonl").read_text().splitlines())
    assert (call, owners.removeprefix("?token=") in address) == ("browser", False)
    assert f"http://{here}/{owners}" in Path(url2pathname(urlsplit(address).path)).read_text()
    assert f"http://{here}/{owners}" in (tmp_path / "server.log").read_text()


def cookies_of(tab):
    return "; ".join(f"{each['name']}={each['value']}" for each in tab.context.cookies())


def check_download_is_the_owners(tab, port, guests_cookies):
    with tab.page.expect_download() as started:
        tab.press("Download this study", settle=False)
    path, saved = urlsplit(started.value.url).path, Path(started.value.path()).read_bytes()
    assert driver.fetch(port, path, Cookie=cookies_of(tab))[::2] == (200, saved)
    for headers in ({}, {"Cookie": guests_cookies}, {"Range": "bytes=0-99"}):
        assert driver.fetch(port, path, **headers)[0] == 404


@pytest.mark.browser
def test_stored_work_opens_for_its_owner_and_a_guest_keeps_their_own(tab, tmp_path):
    home = shutil.copytree(FIXTURES / "release-1" / "home", tmp_path / "home")
    owners_files = {path: path.read_bytes() for path in home.rglob("*.*")}
    incidents(40).to_csv(tmp_path / "calls.csv", index=False)
    with driver.server(tmp_path) as port:
        tab.open(port, "data", as_owner=False)
        expect(tab.main).to_contain_text("You are a guest")
        tab.upload("Incident log", tmp_path / "calls.csv")
        tab.open(port, "data", as_owner=False)
        assert tab.metric("Incidents") == "40"
        tab.expand("Saved studies")
        expect(tab.main.get_by_role("button", name="Delete")).to_have_count(1)
        assert "Autosaved" not in tab.page.content()
        assert {path: path.read_bytes() for path in owners_files} == owners_files
        guests_cookies = cookies_of(tab)

        tab.open(port, "data")
        assert tab.page.url == f"http://127.0.0.1:{port}/data"
        expect(tab.sidebar).to_contain_text("Autosaved")
        expect(tab.main).not_to_contain_text("You are a guest")
        tab.expand("Saved studies")
        check_download_is_the_owners(tab, port, guests_cookies)
        tab.press("Open a copy")
        assert tab.metric("Incidents") == "40"
    # The owner turned the basemap off, and may be the guest.
    assert tab.outside_requests == []
    assert "Traceback" not in (tmp_path / "server.log").read_text()
    if os.name == "posix":
        assert [path for path in (home, *home.rglob("*")) if path.stat().st_mode & 0o077] == []
