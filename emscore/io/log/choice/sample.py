"""Some of a log's rows, on which its readings are tried."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from emscore.io.log.durations import add_stages
from emscore.io.log.fields import STAGES
from emscore.io.log.headers import INCIDENT_WORDS, LOOSE_ID, NO_TIME
from emscore.io.tables.columns import holds_numbers, named_like
from emscore.io.tables.headers import words
from emscore.io.tables.reading import Table
from emscore.io.tables.values import blanked, sample_of, whole_ids
from emscore.io.times.timeline import moments
from emscore.io.times.timestamps import Stamps, looks_like, rough_stamps

_ROWS = 2000


class Sample:
    def __init__(self, whole: Table, day_first: bool | None) -> None:
        self.whole, self._day_first = whole, day_first
        self.stamps = cache(self._stamps)
        self.kind = cache(self._kind)

    @cached_property
    def table(self) -> Table:
        """Rows from all through the file, with others that may be of the same incidents."""
        cells = self.whole.cells
        if len(cells) <= 2 * _ROWS:
            return self.whole
        taken = np.arange(len(cells)) % (len(cells) // _ROWS) == 0
        seeds = cells[taken].iloc[::2]
        ids = list(named_like(self.whole, [*INCIDENT_WORDS["id"], LOOSE_ID]))[:4]
        calls = named_like(self.whole, INCIDENT_WORDS["received"])
        for header in (*ids, *[each for each in calls if self.kind(each) == "stamp"][:1]):
            if seeds[header].nunique() > len(seeds) / 2:
                kin = cells[header].isin(set(blanked(seeds[header])) - {""}).to_numpy()
                taken |= kin & (kin.cumsum() <= 2 * _ROWS)
        # The units of one incident are, as a rule, listed together.
        taken[len(cells) // 2 :][: _ROWS // 2] = True
        return replace(self.whole, cells=cells[taken])

    def text(self, header: str | None) -> pd.Series:
        cells = self.table.cells
        return (
            whole_ids(blanked(cells[header])) if header else pd.Series("", cells.index, dtype="str")
        )

    def times(self, columns: Mapping[str, str]) -> pd.DataFrame:
        """Each stage and the `clock` of the call, in seconds; NaN for those that are not mapped."""
        timed = {name: self.stamps(columns[name]) for name in ("date", *STAGES) if name in columns}
        found = moments(timed, None) if "received" in timed else {}
        times = pd.DataFrame(found, self.table.cells.index).reindex(columns=["clock", *STAGES])
        add_stages(times, self.table, columns)
        return times

    def holds_times(self, header: str) -> bool:
        return self.kind(header) in ("stamp", "clock")

    def plain_times(self, headers: list[str]) -> list[str]:
        """Those that hold times beyond doubt: a bare 1230 could be anything."""
        return [
            header
            for header in filter(self.holds_times, headers)
            if self.kind(header) == "stamp" or sample_of(self.text(header)).str.contains(":").any()
        ]

    def _stamps(self, header: str) -> Stamps:
        return rough_stamps(self.table.cells[header], self._day_first)

    def _kind(self, header: str) -> str:
        """As `looks_like`, but 2024000123 under 'Incident Number' is no time."""
        cells, name = self.whole.cells[header], words(header)
        kind = looks_like(cells)
        is_epoch = kind == "stamp" and re.search(r"\b(epoch|unix)\b", name)
        if re.search(NO_TIME, name) and not is_epoch and (kind != "stamp" or holds_numbers(cells)):
            return "other"
        return kind
