"""What came of the files: the calls in use, the rows set aside, and what was assumed."""

import pandas as pd
import streamlit as st

from emscore.assembly.study import Assembled
from emscore.io.exports import clean_log
from emscore.io.log.importing import ImportedLog
from emscore.model.errors import counted
from emscore.simulation.trials import date_range
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, shade_demand
from emscore.ui.widgets.downloads import download_table
from emscore.ui.widgets.navigation import link
from emscore.ui.widgets.text import bullets, markdown_text, text_table
from emscore.wording.figures import minutes_text

_ROWS_SHOWN = 1000


def show_counts(assembled: Assembled) -> None:
    study, imported = assembled.study, assembled.imported
    counts = {}
    if imported and study.log:
        counts["Incidents"] = len(imported.incidents)
        counts["Days"] = len(study.log.days)
        counts["Rows used"] = len(imported.used)
        counts["Rows set aside"] = len(imported.rows) - len(imported.used)
    counts |= {"Zones": len(study.region.zones), "Bases and sites": len(study.region.bases)}
    for column, (label, count) in zip(st.columns(len(counts)), counts.items(), strict=True):
        column.metric(label, f"{count:,}", border=True)
    for warning in study.warnings:
        st.warning(markdown_text(warning), icon=":material/warning:")


def show_summary(assembled: Assembled) -> None:
    study, imported = assembled.study, assembled.imported
    left, right = st.columns(2, gap="large")
    with left:
        canvas = Canvas(study.region)
        shade_demand(canvas, study)
        draw_places(canvas, study.current.plan, candidates=True)
        canvas.show("data-map", 500)
    with right:
        if imported and (log := study.log):
            _observed(imported)
            held_out = f" and tested on {date_range(log, log.test_days)}" * log.has_held_out_days
            st.write(f"Plans are made from {date_range(log, log.training_days)}{held_out}.")
        link("fleet", "Check the units and their shifts")
        st.markdown("**What was assumed**")
        bullets(study.assumptions or ["Nothing."])


def _observed(imported: ImportedLog) -> None:
    figures = imported.observed_by_priority
    st.markdown("**Observed: from the call to the first arrival**")
    table = {
        "Priority": figures["priority"],
        "Calls with an arrival": figures["arrivals"].map("{:,}".format),
        "Median": figures["median_min"].map(minutes_text),
        "90th percentile": figures["p90_min"].map(minutes_text),
    }
    if (trusted := imported.observed_without_late_presses) is not None:
        table["Median without late presses"] = trusted["median_min"].map(minutes_text)
        table["90th without them"] = trusted["p90_min"].map(minutes_text)
    text_table(pd.DataFrame(table))
    missing = int((figures["incidents"] - figures["arrivals"]).sum())
    st.caption(f"Left out: {counted(missing, 'incident')} with no recorded arrival.")


def show_rows(imported: ImportedLog | None) -> None:
    if imported is None:
        st.write("This study has no incident log.")
        return
    with st.container(horizontal=True):
        download_table("Download the rows set aside", "set-aside.csv", lambda: imported.set_aside)
        download_table(
            "Download the incidents in use", "incidents.csv", lambda: clean_log(imported)
        )
    if not (reasons := imported.reason_counts):
        st.write("Every row is in use.")
        return
    text_table(
        pd.DataFrame({"Reason": list(reasons), "Rows": [f"{each:,}" for each in reasons.values()]})
    )
    rows = imported.set_aside
    st.dataframe(
        rows.groupby("reason").head(_ROWS_SHOWN).rename(columns=str.capitalize), hide_index=True
    )
    if max(reasons.values()) > _ROWS_SHOWN:
        st.caption(
            f"Shown: the first {_ROWS_SHOWN:,} rows for each reason. The download has them all."
        )
