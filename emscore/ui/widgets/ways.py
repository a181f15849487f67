"""A way of working that several pages ask for, as the arguments of a number's box."""

from typing import Any

MOVE_DELAY: dict[str, Any] = {
    "label": "Delay for a waiting crew to get moving (min)",
    "min_value": 0.0,
    "max_value": 60.0,
    "step": 1.0,
    "format": "%g",
    "help": "When a move-up table or a redeployment rule sends it to another base. A crew that "
    "has just cleared a call sets out at once.",
}
