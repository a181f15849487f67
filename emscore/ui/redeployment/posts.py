"""In place of the adviser, for a move-up table: the posts of any level, on the map."""

from collections import Counter

import streamlit as st

from emscore.model.errors import counted
from emscore.model.move_ups import MoveUpTable
from emscore.model.plan import Plan
from emscore.model.study import Study
from emscore.ui.maps.canvas import Canvas
from emscore.ui.maps.layers import draw_places, shade_coverage
from emscore.ui.widgets.text import bullets
from emscore.wording.move_ups import band_title


def show_posts(study: Study, plan: Plan, table: MoveUpTable) -> None:
    left, right = st.columns([3, 2], gap="large")
    with right:
        band = 0
        if table.bands[1:]:
            titles = [band_title(table, each) for each in range(len(table.bands))]
            band = titles.index(st.selectbox("Time of day", titles))
        most = max(plan.fleet_size, len(table.bands[band]))
        free = st.number_input("Ambulances free", 1, most, max(1, len(table.bands[band])))
        posts = Counter(table.posts(band, free))
        labels, spare = study.region.base_labels, free - posts.total()
        bullets(
            [labels[post] + (f": {count}" if count > 1 else "") for post, count in posts.items()]
            + ([f"{spare} at their own bases, which the map does not show"] if spare else [])
        )
    with left:
        st.subheader(f"With {free} free, fill {counted(len(posts), 'post')}.", anchor=False)
        canvas = Canvas(study.region)
        shade_coverage(canvas, study, posts)
        draw_places(canvas, Plan.from_units(posts))
        canvas.show("posts-map")
