"""What a click on the map does: add, move or close a base."""

from collections.abc import Collection

import numpy as np

from emscore.model.draft import Place
from emscore.ui.what_if.edits import Edits

ADD, MOVE, CLOSE = TOOLS = ("Add", "Move", "Close")
# A click on a marker is reported at the marker's own position.
_SAME_SPOT_DEGREES = 1e-7


def instruction(edits: Edits, tool: str) -> str:
    if edits.lifted:
        return f"Now click where {edits.name_of(edits.lifted)} should go."
    return {
        ADD: "Click anywhere for a new base, or a base for one more ambulance.",
        MOVE: "Click the base to move, with all its shifts.",
        CLOSE: "Click the base to close. Its ambulances are withdrawn.",
    }[tool]


def click(edits: Edits, tool: str, lat: float, lon: float) -> None:
    is_open = edits.draft.open_bases
    base = _base_at(edits, lat, lon, is_open)
    if tool == ADD or edits.lifted:
        site = edits.draft.site_at(edits.region, lat, lon)
        _put(edits, base or site, edits.name_of(base) if base else site.name)
        return
    edits.calm()
    if base is None or base not in is_open:
        edits.refusal = "There is no open base there. Click a base's marker."
    elif tool == MOVE:
        edits.lifted = base
    else:
        edits.change_units(f"Closed {edits.name_of(base)}", lambda draft: draft.close(base))


def _put(edits: Edits, place: Place, name: str) -> None:
    if (lifted := edits.lifted) is None:
        edits.change_units(
            f"Added an ambulance at {name}, all week", lambda draft: draft.add(place)
        )
    elif lifted == place:
        edits.calm()
    else:
        text = f"Moved {edits.name_of(lifted)} to {name}"
        edits.change_units(text, lambda draft: draft.move(lifted, place))


def _base_at(edits: Edits, lat: float, lon: float, preferred: Collection[str]) -> str | None:
    """Bases can share a zone's position, and then the marker on top is the last open one."""
    region = edits.shown_region
    offsets = np.abs(region.lat_lon[region.base_nodes] - (lat, lon)).max(axis=1)
    here = [region.bases[index].id for index in np.flatnonzero(offsets < _SAME_SPOT_DEGREES)]
    return max(reversed(here), key=preferred.__contains__, default=None)
