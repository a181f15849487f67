"""Start the real dashboard, and drive it in Chromium with every outside request blocked."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urljoin

import psutil
from playwright.sync_api import expect

from emscore.storage.folder import StudyFolder
from emscore.workspace.preferences import remember

WAIT_MS = int(os.environ.get("EMSCORE_TEST_WAIT_MS", 120_000))
_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
_OUTSIDE = re.compile(r"^(?!http://127\.0\.0\.1:)")
_KEEP_STILL = """
const still = new CSSStyleSheet();
still.replaceSync("* { animation-duration: 0s !important; transition-duration: 0s !important }");
document.adoptedStyleSheets.push(still);"""
_WATCH_SOCKET = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (data) {
    window.unanswered = true;
    this.addEventListener("message", () => { window.unanswered = false; }, { once: true });
    send.call(this, data);
};"""
# In the page, so that its pauses queue behind the page's own work. Inputs wait 150 ms to report.
_SETTLED = """async patience => {
    const deadline = Date.now() + patience;
    const isCalm = () => !window.unanswered
        && document.querySelector("[data-test-script-state=notRunning]")
        && !document.querySelector(
            "[data-testid=stMain] :is([role=progressbar], [data-testid=stSkeleton])");
    for (let calm = 0; calm < 6; calm = isCalm() ? calm + 1 : 0) {
        if (Date.now() > deadline) return false;
        await new Promise(done => setTimeout(done, 40));
    }
    return true;
}"""
OWNERS_QUERY = {}
"""By port: what the server printed after its bare address."""
expect.set_options(timeout=WAIT_MS)


def find_browser(playwright):
    names = ("chromium", "chromium-browser", "google-chrome")
    paths = [*map(shutil.which, names), playwright.chromium.executable_path]
    return next((path for path in paths if path and Path(path).exists()), None)


def launch(playwright, flags=()):
    return playwright.chromium.launch(
        executable_path=find_browser(playwright), args=[*_QUIET, *flags]
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def server(folder, command=None, program=None):
    """The port of a dashboard started in `folder`, whose data folder is `folder`/home.

    `command` has {} in place of the port. `program` is an installed `emscore` to run instead.
    """
    port, log = free_port(), Path(folder) / "server.log"
    command = command or ["emscore", "--no-browser", "--port={}"]
    command = [program, *command[1:]] if program else [sys.executable, "-m", *command]
    inherited = {key: value for key, value in os.environ.items() if key != "EMSCORE_TILES"}
    with log.open("w") as output:
        process = subprocess.Popen(
            [str(part).format(port) for part in command],
            cwd=folder,
            env={**inherited, "EMSCORE_HOME": str(Path(folder) / "home")},
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        deadline = time.monotonic() + WAIT_MS / 1000
        while not _answers(port):
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        printed = re.search(r"\?token=\w+", log.read_text())
        OWNERS_QUERY[port] = printed[0] if printed else ""
        yield port
    finally:
        process.kill()
        process.wait()


def leave_open(folder, saved_study):
    """Make the next server in `folder` start on this study, and not read the sample."""
    home = Path(folder) / "home"
    StudyFolder(home / "studies").store("left", Path(saved_study).read_bytes(), None)
    remember(home, on_sample=False, study="left")


def fetch(port, path="/", **headers):
    """The status, headers and body of one request to a server of ours."""
    with closing(HTTPConnection("127.0.0.1", port, timeout=WAIT_MS / 1000)) as connection:
        connection.request("GET", path, headers=headers)
        response = connection.getresponse()
        return response.status, response.headers, response.read()


def _answers(port):
    try:
        return fetch(port, "/_stcore/health")[0] == 200
    except OSError:
        return False


def listening_addresses(port):
    """The addresses that the dashboard's own process listens on."""
    (process,) = (
        each for each in psutil.Process().children() if f"port={port}" in " ".join(each.cmdline())
    )
    return {each.laddr.ip for each in process.net_connections() if each.status == "LISTEN"}


class Dashboard:
    def __init__(self, browser, port=None, path="", **options):
        self.outside_requests = []
        self.context = browser.new_context(
            **{"viewport": {"width": 1500, "height": 2400}, "reduced_motion": "reduce", **options}
        )
        self.context.set_default_timeout(WAIT_MS)
        self.context.route(_OUTSIDE, self._block)
        self.context.route("**/empty", lambda route: route.fulfill(content_type="text/html"))
        self.context.add_init_script(_WATCH_SOCKET)
        self.context.add_init_script(_KEEP_STILL)
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")
        self.sidebar = self.page.get_by_test_id("stSidebar")
        self.map = self.page.frame_locator("iframe[title*='folium']").first
        if port:
            self.open(port, path)

    def open(self, port, path="", *, as_owner=True):
        self.page.goto(f"http://127.0.0.1:{port}/{path}{OWNERS_QUERY[port] * as_owner}")
        expect(self.main.locator("h1")).to_be_visible()
        self.settle()

    def leave(self):
        """For an empty page of the same site, which keeps the scripts that the tab has compiled."""
        if self.page.url.startswith("http"):
            self.page.goto(urljoin(self.page.url, "/empty"))

    def _block(self, route):
        self.outside_requests.append(route.request.url)
        route.abort()

    def settle(self):
        """Wait until no script runs and no job shows its progress on the page."""
        assert self.page.evaluate(_SETTLED, WAIT_MS), self.main.inner_text()

    def go(self, title, settle=True):
        self.sidebar.get_by_role("link", name=title).click()
        expect(self.main.locator("h1")).to_have_text(title)
        if settle:
            self.settle()

    def press(self, label, settle=True):
        self.main.locator("button", has_text=re.compile(rf"{re.escape(label)}\s*$")).locator(
            "visible=true"
        ).first.click()
        if settle:
            self.settle()

    def expand(self, label):
        self.main.locator("summary", has_text=label).click()
        self.settle()

    def upload(self, label, *paths):
        box = self.main.get_by_test_id("stFileUploader").filter(has_text=label).first
        with self.page.expect_response(lambda response: "upload_file" in response.url):
            box.locator("input[type=file]").set_input_files([str(path) for path in paths])
        self.settle()

    def choose(self, label, *options):
        for option in options:
            box = self.main.get_by_role("combobox", name=label).first
            box.click()
            box.fill(option)
            self.page.get_by_role("option", name=option, exact=True).click()
            self.page.keyboard.press("Escape")
            self.settle()

    def enter(self, label, value):
        box = self.main.get_by_label(label, exact=True).and_(self.page.locator("input"))
        box.fill(str(value))
        box.press("Tab")
        self.settle()

    def edit_cell(self, column, row, value):
        """In the page's first editable table, whose grid is a canvas; both count from 0."""
        grid = self.main.get_by_test_id("stDataFrame").first
        grid.click(position={"x": 70, "y": 52})
        self.settle()
        if not grid.locator("td[aria-selected=true]").count():
            # After a rerun, the first click may only give the grid the focus.
            grid.click(position={"x": 70, "y": 52})
        for key in ["Home", *["ArrowRight"] * column, *["ArrowDown"] * row, "Enter"]:
            self.page.wait_for_timeout(150)
            self.page.keyboard.press(key)
        self.page.locator("#portal").locator("input, textarea").fill(str(value))
        self.page.wait_for_timeout(150)
        self.page.keyboard.press("Enter")
        self.page.wait_for_timeout(200)
        self.settle()

    def metric(self, label):
        card = self.main.get_by_test_id("stMetric").filter(has_text=label).first
        return card.get_by_test_id("stMetricValue").inner_text()

    def table_row(self, first_cell):
        row = (
            self.main.get_by_test_id("stTable")
            .locator("tr", has_text=re.compile(rf"^\s*{re.escape(first_cell)}"))
            .first
        )
        expect(row).to_be_visible()
        return [cell.strip() for cell in row.locator("td").all_inner_texts()]

    def units_on_map(self):
        expect(self.map.locator(".base").first).to_be_visible()
        return [int(text) for text in self.map.locator(".base").all_inner_texts()]

    def download(self, label):
        with self.page.expect_download() as started:
            self.press(label, settle=False)
        return Path(started.value.path())

    def zone_colours(self):
        return set(
            self.map.locator("path.zone").evaluate_all(
                "all => all.map(z => z.getAttribute('fill'))"
            )
        )
