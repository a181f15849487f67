"""Buttons that hand the planner a file."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from emscore.fleet.naming import roster_of, study_with
from emscore.io.exports import csv_bytes
from emscore.io.roster import roster_csv
from emscore.model.plan import Scenario
from emscore.model.study import Study
from emscore.report.exports import coverage_geojson, plans_geojson
from emscore.storage.plans import plan_json
from emscore.ui.serving.gate import offer
from emscore.ui.widgets.server import open_studies


def download(
    label: str, file_name: str, data: Callable[[], bytes], key: str, *, primary: bool = False
) -> None:
    folder = open_studies().home
    st.download_button(
        label,
        lambda: offer(folder, data()),
        file_name,
        key=key,
        type="primary" if primary else "secondary",
        on_click="ignore",
        icon=":material/download:",
    )


def download_table(label: str, file_name: str, table: Callable[[], pd.DataFrame]) -> None:
    download(label, file_name, lambda: csv_bytes(table()), file_name)


def download_plan(study: Study, scenario: Scenario, key: str) -> None:
    """As a plan file, which has its rules too, and as a roster."""

    def roster() -> bytes:
        return roster_csv(roster_of(study_with(study, scenario), scenario.plan))

    download("Download the plan", "plan.json", lambda: plan_json(scenario.plan), key)
    download("Download its roster", "roster.csv", roster, f"{key}-roster")


def download_map_layers(study: Study, scenarios: Sequence[Scenario]) -> None:
    download("Plans (GeoJSON)", "plans.geojson", lambda: plans_geojson(study, scenarios), "plans")
    download(
        "Coverage (GeoJSON)",
        "coverage.geojson",
        lambda: coverage_geojson(study, scenarios),
        "coverage",
    )
