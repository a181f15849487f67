"""From the matrix as written to the minutes between all nodes."""

import numpy as np

from emscore.assembly.matrix.layout import Layout
from emscore.assembly.matrix.no_route import BEYOND_ANY_UNIT, false_zeros, large_marks
from emscore.assembly.matrix.units import LoggedDrives, to_minutes, unit_of
from emscore.assembly.notes import Notes
from emscore.io.matrix import MINUTES_PER, Matrix
from emscore.io.questions import AmbiguityError, Question
from emscore.io.settings import TravelSettings
from emscore.model.arrays import DAY_MIN, Floats
from emscore.model.errors import InputError, counted, some_of
from emscore.model.region import NO_ROUTE_MIN
from emscore.travel.distance import DistanceModel
from emscore.travel.given import estimate_gaps, laid_over, mirror, part_islands

_CHOOSE = "on the Data page, or with no_route under [travel]"


class MatrixMinutes:
    """Base-to-zone times decide who is on time, so they must be given, one way at least."""

    def __init__(
        self,
        matrix: Matrix,
        layout: Layout,
        travel: TravelSettings,
        drives: LoggedDrives | None,
        notes: Notes,
    ) -> None:
        self._matrix, self._layout, self._travel, self._notes = matrix, layout, travel, notes
        self._marks: list[float | str] = list(travel.no_route or [])
        self._guesses = travel.no_route is None and not matrix.is_settled
        self.minutes: Floats = laid_over(matrix.minutes, layout.row, layout.column)
        self.longest_drive_min = np.inf
        model = DistanceModel(travel.speed_kph, travel.acceleration_kph_per_min, travel.detour)
        self._in_minutes(model, drives)
        self._read_zeros()
        self._read_blanks()
        self._offer_marks()
        has_no_routes = bool(np.isinf(self.minutes).any())
        self._fill_in(model, has_no_routes)
        if has_no_routes:
            self._tell_of_no_routes()
            np.minimum(self.minutes, NO_ROUTE_MIN, out=self.minutes)
            self.longest_drive_min = DAY_MIN

    def _in_minutes(self, model: DistanceModel, drives: LoggedDrives | None) -> None:
        matrix, values, notes = self._matrix, self.minutes, self._notes
        if (factor := MINUTES_PER[matrix.unit or "minutes"]) != 1:
            values /= factor
            values[values > BEYOND_ANY_UNIT] = np.inf
            values.round(6, out=values)
        if self._guesses:
            self._marks += large_marks(values)
        for mark in self._marks:
            if isinstance(mark, float) and mark:
                values[values == mark] = np.inf
        written = self._layout.from_bases(values)
        written[written > BEYOND_ANY_UNIT] = np.nan
        unit = unit_of(matrix, written, self._layout, drives, self._travel.matrix_unit, notes)
        to_minutes(values, unit, model, notes)
        if not matrix.is_settled:
            values[values > DAY_MIN] = np.inf
        if self._guesses and self._marks:
            marks = " and ".join(f"{mark:.12g}" for mark in self._marks)
            notes.warnings.append(
                f"In {matrix.file_name}, {marks} stands far above the other times, and was taken "
                f"to mean no route. Confirm or change that {_CHOOSE}."
            )

    def _read_zeros(self) -> None:
        minutes, name, is_known = self.minutes, self._matrix.file_name, 0 in self._marks
        if not (is_known or self._guesses):
            return
        if (zeros := false_zeros(minutes, self._layout, is_known=is_known)) is None:
            return
        origin, destination = np.unravel_index(zeros.argmax(), zeros.shape)
        found = (
            f"{name} gives 0 for {counted(int(zeros.sum()), 'drive')} between places that are "
            f"apart, such as {self._layout.pair(int(origin), int(destination))}."
        )
        if not is_known and (minutes.T[zeros] > 0).all():
            minutes[zeros] = np.nan
            self._notes.warnings.append(f"{found} Each was given the time of the way back.")
            return
        minutes[zeros] = np.inf
        if not is_known:
            self._marks.append(0.0)
            self._notes.warnings.append(
                f"{found} They were taken to mean no route. Confirm or change that {_CHOOSE}."
            )

    def _read_blanks(self) -> None:
        layout, name = self._layout, self._matrix.file_name
        blank = np.isnan(layout.from_bases(self.minutes))
        if layout.zones > 1 and len(absent := np.flatnonzero(blank.all(axis=1))):
            raise InputError(
                f"{name} lacks the times from the bases "
                f"{some_of(layout.base_ids[base] for base in absent)}. Add them, under the same "
                "ids as in the bases file."
            )
        base, zone = np.nonzero(blank)
        apart = layout.bases[base] != zone
        origin, zone = layout.bases[base[apart]], zone[apart]
        if len(zone) and "blank" not in self._marks:
            lack = (
                f"{name} lacks {len(zone):,} of the times from a base to a zone, such as "
                f"{layout.pair(origin[0], zone[0])}."
            )
            raise AmbiguityError(
                f"{lack} Add them. If there is no route, write 'no route' there, or put "
                'no_route = ["blank"] under [travel].',
                Question(
                    f"{lack} Is there no route? If there is, add the times and upload it again.",
                    {"There is no route": {"travel": {"no_route": [*self._marks, "blank"]}}},
                ),
            )
        self.minutes[origin, zone] = np.inf

    def _offer_marks(self) -> None:
        if self._marks or self._travel.no_route is not None:
            found = " and ".join(
                f"{mark:.12g}" if isinstance(mark, float) else "a blank" for mark in self._marks
            )
            choices = {found.capitalize(): self._marks} if found else {}
            if len(self._marks) > 1 and 0 in self._marks:
                choices["The same, but not 0"] = [mark for mark in self._marks if mark != 0]
            choices["No number does"] = []
            self._notes.offer("What stands for no route", "travel.no_route", found, choices)

    def _fill_in(self, model: DistanceModel, has_no_routes: bool) -> None:
        minutes, layout = self.minutes, self._layout
        if has_no_routes:
            part_islands(minutes)
        out = np.isnan(minutes[layout.bases, : layout.zones]).sum()
        if out > np.isnan(layout.from_bases(minutes)).sum():
            self._notes.assumptions.append(
                "Where the matrix gives a drive one way only, the way back is the same."
            )
        np.fill_diagonal(minutes, np.nan_to_num(minutes.diagonal(), posinf=0))
        if estimate_gaps(minutes, model, layout.xy_m, layout.radius_m):
            self._notes.assumptions.append(
                "Drives that the matrix leaves out (between zones, or to hospital) are estimated "
                "from distance, at the matrix's typical speed."
            )
        mirror(minutes)

    def _tell_of_no_routes(self) -> None:
        layout = self._layout
        none = np.isinf(self.minutes[layout.bases, : layout.zones])
        if none.any():
            self._notes.assumptions.append(
                f"The matrix has no route for {none.sum():,} of the {none.size:,} drives from a "
                "base to a zone. No ambulance is sent on those."
            )
        if len(cut_off := np.flatnonzero(none.all(axis=0))):
            self._notes.warnings.append(
                f"No base has a route to the zones {some_of(layout.ids[z] for z in cut_off)}. "
                "Their calls are never reached, and a covering model counts "
                f"{NO_ROUTE_MIN:,.0f} minutes for them. Give the time by ferry or air, or leave "
                "them out of the zones file."
            )
