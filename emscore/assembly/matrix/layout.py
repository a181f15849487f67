"""What a matrix is checked against."""

from dataclasses import dataclass

import numpy as np

from emscore.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Layout:
    """The region's nodes, the zones first."""

    ids: list[str]
    zones: int
    xy_m: Floats
    radius_m: Floats
    home: Ints
    """Each node's zone, or -1."""
    bases: Ints
    base_ids: list[str]
    """In the order of `bases`, which are their nodes."""
    row: Ints
    column: Ints
    """Each node's place in the matrix as an origin and as a destination, or -1."""

    @property
    def has_positions(self) -> bool:
        return bool(
            np.isfinite(self.xy_m[: self.zones]).all() and np.isfinite(self.xy_m[self.bases]).all()
        )

    def from_bases(self, minutes: Floats) -> Floats:
        """[base, zone], by the way back where only that is given."""
        out, back = minutes[self.bases, : self.zones], minutes[: self.zones, self.bases].T
        return np.where(np.isnan(out), back, out)

    def pair(self, origin: int, destination: int) -> str:
        return f"from {self.ids[origin]!r} to {self.ids[destination]!r}"
