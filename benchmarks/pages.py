"""Seconds in Chromium from an action to its drawn result, on the sample, beside a bare Streamlit.

The processor seconds of the server and of the browser say more than the wait on a busy machine.
"""

import statistics
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

from emscore.ui.widgets.navigation import PAGES
from tests.browser import driver

ROUNDS = 3
BARE_APP = """
import streamlit as st
pages = [st.Page(lambda name=name: st.title(name), title=name, url_path=name) for name in "AB"]
st.navigation(pages).run()
"""
# The headings have changed, no script runs, and every map and chart has something on it.
IS_DRAWN = """([title, before]) => {
    const all = selector => [...document.querySelectorAll(selector)];
    const mapped = frame => frame.contentDocument?.querySelector(".leaflet-marker-icon");
    return all("#stMain h1")[0]?.textContent === title
        && all("#stMain :is(h1, h3)").map(each => each.textContent).join() !== before
        && all("[data-test-script-state=notRunning]").length
        && !all("#stMain :is([data-stale=true],[role=progressbar],[data-testid*=Skeleton])").length
        && all("iframe[title*=folium]").every(mapped)
        && all("[data-testid=stPlotlyChart]").every(chart => chart.querySelector(".main-svg"))
        && {pictures: all("iframe, [data-testid=stPlotlyChart]").length};
}"""

IS_TOLD = """before => [...document.querySelectorAll("#stMain :is(h1, h3)")]
    .map(each => each.textContent).join() !== before"""


def processor_seconds():
    """Of the server, and of the browser."""
    seconds = {"streamlit": 0.0, "chrom": 0.0}
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            command = " ".join(process.cmdline()[:3]).lower()
            for name in filter(command.__contains__, seconds):
                seconds[name] += sum(process.cpu_times()[:2])
    return seconds.values()


def timed(dashboard, action, title="What if"):
    before = ",".join(dashboard.main.locator("h1, h3").all_text_contents())
    used, start = processor_seconds(), time.perf_counter()
    action()
    dashboard.page.wait_for_function(IS_TOLD, arg=before, polling=25)
    told = time.perf_counter() - start
    drawn = dashboard.page.wait_for_function(IS_DRAWN, arg=[title, before], polling=25)
    waited = time.perf_counter() - start
    spent = [now - then for now, then in zip(processor_seconds(), used, strict=True)]
    dashboard.settle()
    at_rest = dashboard.page.wait_for_function(IS_DRAWN, arg=[title, before])
    assert drawn.json_value() == at_rest.json_value(), f"The clock stopped early on {title}"
    return waited, told, *spent


def follow_link(dashboard, title):
    link = dashboard.sidebar.get_by_role("link", name=title)
    return timed(dashboard, partial(link.dispatch_event, "click"), title)


@contextmanager
def opened(browser, app=None):
    with tempfile.TemporaryDirectory() as folder:
        command = None
        if app:
            (Path(folder) / "app.py").write_text(app)
            command = ["streamlit", "run", "app.py", "--server.headless=true", "--server.port={}"]
            command += ["--server.address=127.0.0.1", "--browser.gatherUsageStats=false"]
        with driver.server(folder, command) as port:
            dashboard = driver.Dashboard(browser, port, viewport={"width": 1920, "height": 1080})
            yield dashboard
            dashboard.context.close()


def edits(dashboard):
    """Each is new, so that no result is found ready."""
    main, mouse, times = dashboard.main, dashboard.page.mouse, defaultdict(list)
    dashboard.go("What if")
    dashboard.main.get_by_role("tab", name="Conditions").click()
    for number in range(1, ROUNDS + 1):
        box = main.locator("iframe[title*=folium]").bounding_box()
        x, y = box["x"] + box["width"] / 2 - 25 * number, box["y"] + box["height"] / 3
        times["click the map"].append(timed(dashboard, partial(mouse.click, x, y)))
        for label in ("Demand, change (%)", "Handover, change (min)"):
            field = main.get_by_role("spinbutton", name=label, exact=True)
            field.fill(str(5 * number))
            times[label].append(timed(dashboard, partial(dashboard.page.keyboard.press, "Enter")))
    main.get_by_role("button", name="Save as scenario").click()
    dashboard.page.get_by_role("button", name="Save", exact=True).click()
    dashboard.settle()
    return times


def main():
    with sync_playwright() as playwright:
        browser = driver.launch(playwright)
        with opened(browser, BARE_APP) as bare:
            bare_times = [follow_link(bare, name) for name in "BA" * ROUNDS]
        floor = statistics.median(waited for waited, *_ in bare_times)

        def report(label, samples):
            waited, told, server, client = map(statistics.median, zip(*samples, strict=True))
            print(
                f"{label:<40}{waited:6.2f} s, {waited / floor:4.1f} times; headline {told:.2f} s; "
                f"processor: server {server:.2f} s, browser {client:.2f} s",
                flush=True,
            )

        report("A change of page in a bare Streamlit", bare_times)
        with opened(browser) as dashboard:
            dashboard.sidebar.locator("summary", has_text="Basemap").click()
            dashboard.sidebar.get_by_text("Show a basemap").click()
            dashboard.settle()
            dashboard.context.unroute_all()  # Watching the requests turns the browser's cache off.
            for label, samples in edits(dashboard).items():
                report(f"What if: {label}", samples)
            titles = [page.title for page in PAGES.values()]
            visits = [[follow_link(dashboard, title) for title in titles] for _ in range(ROUNDS)]
            for title, (first, *later) in zip(titles, zip(*visits, strict=True), strict=True):
                report(f"{title}, at first", [first])
                report(f"{title}, again", later)


if __name__ == "__main__":
    main()
