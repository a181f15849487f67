"""Buttons that hand the planner a file."""

from collections.abc import Callable, Sequence

import pandas as pd
import streamlit as st

from emscore.io.exports import csv_bytes
from emscore.model.plan import Plan, Scenario
from emscore.model.study import Study
from emscore.report.exports import coverage_geojson, plans_geojson
from emscore.storage.plans import plan_json


def download(
    label: str, file_name: str, data: Callable[[], bytes], key: str, *, primary: bool = False
) -> None:
    st.download_button(
        label,
        data,
        file_name,
        key=key,
        type="primary" if primary else "secondary",
        on_click="ignore",
        icon=":material/download:",
    )


def download_table(label: str, file_name: str, table: Callable[[], pd.DataFrame]) -> None:
    download(label, file_name, lambda: csv_bytes(table()), file_name)


def download_plan(plan: Plan, key: str) -> None:
    download("Download the plan", "plan.json", lambda: plan_json(plan), key)


def download_map_layers(study: Study, scenarios: Sequence[Scenario]) -> None:
    download("Plans (GeoJSON)", "plans.geojson", lambda: plans_geojson(study, scenarios), "plans")
    download(
        "Coverage (GeoJSON)",
        "coverage.geojson",
        lambda: coverage_geojson(study, scenarios),
        "coverage",
    )
