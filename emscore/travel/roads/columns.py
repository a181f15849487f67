"""What the columns of any layer of lines say of class, speed, direction and bridges."""

import re

import numpy as np
import pandas as pd

from emscore.model.arrays import Bools, Floats, Ints
from emscore.model.errors import some_of
from emscore.model.roads import AT_GRADE, OFF_GRADE
from emscore.travel.roads.classes import LAYER_CLASSES, UNKNOWN_CLASS
from emscore.travel.roads.limits import KPH_PER_MPH, limit_kph
from emscore.travel.roads.tags import reversible_note

_SPEED_HEADER = re.compile(r"speed|spd|mph|kph|km_?h", re.IGNORECASE)
_ONE_WAY_HEADER = re.compile(r"one[ _-]?way", re.IGNORECASE)
_ALONG, _AGAINST = {"yes", "y", "true", "1", "ft"}, {"-1", "reverse", "tf"}
_BOTH_WAYS = {"", "no", "n", "false", "0", "b", "both", "alternating"}
_ONE_WAY_WORDS = {*_ALONG, *_AGAINST, *_BOTH_WAYS, "reversible"}
_STRUCTURES = "bridge|tunnel|viaduct|flyover|overpass|underpass|elevated"
_STRUCTURE_FLAG = re.compile(rf"^(is[ _]?)?({_STRUCTURES})([ _]?(flag|yn|ind))?$", re.IGNORECASE)
_STRUCTURE_KIND = re.compile(r"struct|type|class|kind|form|level|grade|brunnel", re.IGNORECASE)
_NO_STRUCTURE = {"", "no", "n", "false", "f", "0", "none", "null", "building_passage"}


class Columns:
    """Reads the layer's attributes, and keeps an account of how."""

    def __init__(self, name: str, cells: pd.DataFrame) -> None:
        self._name = name
        self._cells = cells.apply(lambda column: column.str.lower())
        self.assumptions: list[str] = []
        self.warnings: list[str] = []

    def ways(self) -> Floats:
        """[row, 4]: the fields of a `Way`."""
        rank, class_kph = self._classes()
        limit = self.limits_kph()
        speed_kph = np.where(np.isnan(limit), class_kph, limit) * (class_kph > 0)
        return np.column_stack([speed_kph[:, None] * self._directions(), rank, self.grades()])

    def _classes(self) -> tuple[Ints, Floats]:
        """From the column in which most values are known classes, whatever it is called."""
        words = {name: cells.str.replace(r"[ -]", "_", regex=True) for name, cells in self._items()}
        known = {name: cells.isin(list(LAYER_CLASSES)).mean() for name, cells in words.items()}
        classes = [UNKNOWN_CLASS] * len(self._cells)
        if known and known[best := max(known, key=known.__getitem__)] >= 0.5:
            classes = [LAYER_CLASSES.get(word, UNKNOWN_CLASS) for word in words[best]]
            basis = f"a usual speed for their class in the column {best!r}"
        else:
            basis = f"{UNKNOWN_CLASS.speed_kph:g} km/h, as no column gives their class"
        self.assumptions.append(f"Roads in {self._name} with no speed limit take {basis}.")
        rank, speed_kph = np.array(classes).T
        return rank.astype(np.int64), speed_kph.astype(float)

    def limits_kph(self) -> Floats:
        for header, cells in self._items(_SPEED_HEADER):
            numbers = cells.map(limit_kph).astype(float)
            if numbers.notna().any():
                in_mph = self._is_in_mph(header, cells, numbers.dropna())
                unit = KPH_PER_MPH if in_mph else 1.0
                return np.array([limit_kph(text, unit) for text in cells], dtype=float)
        return np.full(len(self._cells), np.nan)

    def _is_in_mph(self, header: str, cells: pd.Series, numbers: pd.Series) -> bool:
        source = f"Speed limits in {self._name} come from the column {header!r}"
        # OpenStreetMap's maxspeed is in km/h unless the value itself says otherwise.
        stated = re.search(r"mph|kph|km_?h|^maxspeed$", header.lower())
        if stated or cells[numbers.index].str.endswith("h").all():
            self.assumptions.append(f"{source}.")
            return "mph" in header.lower()
        # Limits of 25, 35 and 45 are the rule in miles, and rare in kilometres.
        in_mph = bool((numbers % 10 == 5).mean() > 0.25 and numbers.max() <= 85)
        self.warnings.append(
            f"{source}, which names no unit. They are read as {'mph' if in_mph else 'km/h'}; "
            "to settle it, call the column speed_mph or speed_kph."
        )
        return in_mph

    def _directions(self) -> Bools:
        """[line, 2]: whether it may be driven along, and against."""
        for header, cells in self._items(_ONE_WAY_HEADER):
            along, against = _ALONG, _AGAINST
            # F and T are "from" and "to" beside B for "both"; alone they may be false and true.
            if (cells == "b").any():
                along, against = along | {"f"}, against | {"t"}
            if len(unknown := cells[~cells.isin(along | against | _ONE_WAY_WORDS)].unique()):
                self.warnings.append(
                    f"In {self._name}, roads whose {header!r} is {some_of(unknown)} are taken as "
                    "two-way. Write yes for one way along the line, and -1 for against it."
                )
            self.assumptions.append(f"One-way streets come from the column {header!r}.")
            if (reversible := cells == "reversible").any():
                self.assumptions.append(reversible_note(reversible.sum()))
            return ~np.column_stack([cells.isin(way) | reversible for way in (against, along)])
        self.assumptions.append(f"{self._name} marks no one-way streets, so all run both ways.")
        return np.ones((len(self._cells), 2), dtype=bool)

    def grades(self) -> Ints:
        """From a column that flags bridges or tunnels, or one that gives them as a kind of road."""
        marked = np.zeros(len(self._cells), dtype=bool)
        for _, cells in self._items(_STRUCTURE_FLAG):
            marked |= ~cells.isin(_NO_STRUCTURE).to_numpy()
        for _, cells in self._items(_STRUCTURE_KIND):
            marked |= cells.str.fullmatch(rf"(road )?((in|on) )?({_STRUCTURES})( road)?").to_numpy()
        return np.where(marked, OFF_GRADE, AT_GRADE)

    def _items(self, header: re.Pattern[str] | None = None) -> list[tuple[str, pd.Series]]:
        return [item for item in self._cells.items() if header is None or header.search(item[0])]
