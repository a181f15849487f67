"""A move-up table on a page, and its downloads."""

from functools import partial

import streamlit as st

from emscore.io.move_ups import move_ups_bytes
from emscore.model.move_ups import MoveUpTable
from emscore.model.region import Region
from emscore.model.study import Study
from emscore.report.move_up_sheet import sheet_html
from emscore.ui.widgets.downloads import download
from emscore.ui.widgets.text import bullets, text_table
from emscore.wording.move_ups import how_to_read, listings, table_text


def show_table(region: Region, table: MoveUpTable, *, with_rules: bool = True) -> None:
    st.caption(how_to_read(table))
    parts = listings(region, table)
    places = st.tabs([each.title for each in parts]) if parts[1:] else [st.container()]
    for place, part in zip(places, parts, strict=True):
        with place:
            text_table(part.rows)
    if with_rules:
        bullets(table_text(table))


def offer_table(study: Study, table: MoveUpTable, key: str) -> None:
    with st.container(horizontal=True):
        download(
            "Print it on one page",
            "move-up-table.html",
            lambda: sheet_html(study, table).encode(),
            f"{key}-html",
        )
        for label, name in (("CSV", "move-up-table.csv"), ("a workbook", "move-up-table.xlsx")):
            data = partial(move_ups_bytes, table, study.region, name)
            download(f"The table as {label}", name, data, f"{key}-{name}")
