"""Driving times on a map, and the places that the roads serve badly."""

import numpy as np
import pandas as pd
import streamlit as st

from emscore.model.errors import counted
from emscore.model.roads import Roads
from emscore.model.study import Study
from emscore.travel.roads.report import doubtful_places
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, mark_ill_served, mark_origins, shade_drive_times
from emscore.ui.widgets.downloads import download_table
from emscore.ui.widgets.text import bullets, text_table

_ROWS_SHOWN = 8
_LONGEST_MIN = 120


def show_driving(study: Study) -> None:
    region, units = study.region, study.current.plan.peak_units
    left, right = st.columns([3, 2], gap="large")
    with right:
        bases = st.multiselect(
            "Drive from",
            range(len(region.bases)),
            format_func=lambda index: region.bases[index].name,
            placeholder="Every base with an ambulance",
        )
        reach_min = round(study.reach_min(study.strictest_standard))
        limit_min = st.number_input(
            "Minutes of driving",
            1,
            _LONGEST_MIN,
            min(max(reach_min, 1), _LONGEST_MIN),
            help="At first, what the strictest standard leaves after call handling and turnout.",
        )
        chosen = np.array(bases or [region.base_index[base] for base in units if units[base]])
        chosen = chosen if len(chosen) else region.bases_in_use
        in_reach = region.base_minutes[chosen].min(axis=0) <= limit_min
        st.metric(
            f"Demand within {counted(limit_min, 'minute')} of driving",
            f"{study.zone_demand[in_reach].sum():.1%}",
            help="If an ambulance were always free at these bases. Real responses are slower.",
            border=True,
        )
        if region.roads:
            _road_report(study, region.roads)
        else:
            st.caption("Add a road file above to see drive-time areas along the real roads.")
    with left:
        canvas = Canvas(region)
        shade_drive_times(canvas, chosen, limit_min)
        draw_places(canvas, study.current.plan)
        mark_origins(canvas, bases)
        mark_ill_served(canvas, study)
        canvas.show("driving-map")


def _road_report(study: Study, roads: Roads) -> None:
    places = doubtful_places(study.region, roads, study.zone_demand)
    if places.empty:
        st.success("Every zone, base and hospital is near a road, and all can reach each other.")
    else:
        st.markdown(f"**{counted(len(places), 'place')} with rough driving times**")
        shown = places.head(_ROWS_SHOWN)
        table = {
            "Place": shown["kind"] + " " + shown["name"],
            "Problem": shown["problem"],
            "Gap": (shown["gap_m"] / 1000).map("{:.1f} km".format),
        }
        text_table(pd.DataFrame(table))
        lat, lon = study.region.lat_lon[places["node"]].T
        listed = places.drop(columns="node").round({"gap_m": 0}).assign(lat=lat, lon=lon)
        download_table("Download the full list", "road-problems.csv", lambda: listed)
    bullets(roads.streets.assumptions)
