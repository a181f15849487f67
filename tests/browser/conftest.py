import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser import driver

# Pages here live too briefly to repay an optimising compiler.
_FRUGAL = ["--disable-gpu", "--js-flags=--no-turbofan --min-semi-space-size=64"]


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if driver.find_browser(playwright) is None:
            reason = "No Chromium on this machine: install it, or run 'playwright install chromium'"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        yield driver.launch(playwright, _FRUGAL)


@pytest.fixture(scope="session")
def _shared_tab(browser):
    return driver.Dashboard(browser)


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with driver.server(folder) as port:
        yield port, folder / "server.log"


@pytest.fixture
def tab(_shared_tab):
    """With no cookies. Afterwards: it asked the outside for map tiles only.

    It is one tab for all tests, since a new one takes seconds to compile Streamlit's scripts.
    """
    _shared_tab.context.clear_cookies()
    _shared_tab.outside_requests.clear()
    yield _shared_tab
    _shared_tab.leave()
    asked = _shared_tab.outside_requests
    assert [url for url in asked if "tile.openstreetmap.org" not in url] == []


@pytest.fixture
def dashboard(tab, _shared_server, request):
    """A new guest, who shares no work with other tests. Afterwards: the server met no fault.

    An indirect parameter names the page to open, in place of the Overview.
    """
    port, log = _shared_server
    earlier = len(log.read_text())
    tab.open(port, getattr(request, "param", ""), as_owner=False)
    yield tab
    assert "Traceback" not in log.read_text()[earlier:]
