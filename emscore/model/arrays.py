"""Names for the array types, and the time constants, that the engine shares."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

DAY_MIN = 24 * 60
WEEK_HOURS = 7 * 24
WEEK_MIN = 7 * DAY_MIN
WEEKS_A_YEAR = 365.25 / 7
