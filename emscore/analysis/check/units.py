"""Each unit, by call sign: where it works, when, and how much."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from emscore.analysis.check.grading import Finding, Grade
from emscore.analysis.check.jobs import Jobs
from emscore.analysis.check.work_areas import units_roam, work_areas
from emscore.analysis.check.work_hours import missing_on_duty, worked_off_duty
from emscore.model.arrays import Floats
from emscore.model.errors import counted
from emscore.model.plan import table_of
from emscore.model.study import Study
from emscore.model.unit import natural_order

_MOST_NAMED = 3
_POOR_SHARE = 0.2
"""Of the jobs, if misplaced units take them."""
_UNLISTED_SHARE = 0.1
_FEWEST_MISSING = 15
_OTHER_WORKLOAD, _SURE = 1.6, 4


class UnitCheck:
    def __init__(self, study: Study, jobs: Jobs) -> None:
        self._study, self._jobs, self._roster = study, jobs, study.current.plan.roster
        areas = work_areas(study, jobs)
        # Ambulances may roam while first responders keep to their stations.
        ambulances = jobs.of_type(transports=True)
        carrying = set(ambulances.seen["unit"])
        self._has_table = table_of(study.current.plan) is not None
        self.roam = self._has_table or units_roam(
            study, ambulances, [each for each in areas if each.unit in carrying]
        )
        inference = study.inference
        # No one crew works the shifts of these, so they cannot be held to them.
        self._irregular = {*inference.rotating, *inference.spares} if inference else set()
        self._areas = [each for each in areas if not (self.roam and each.unit in carrying)]
        self._misplaced = sorted(
            (area for area in self._areas if area.is_misplaced), key=lambda area: -area.jobs
        )

    def _base(self, index: int) -> str:
        region = self._study.region
        return region.base_labels[region.bases[index].id]

    def places(self) -> list[Finding]:
        found = self._places()
        if self._has_table:  # Its simulated ambulances roam too, so no one's area is to blame.
            text = (
                "Where the ambulances wait is taken from the move-up table. The log cannot show "
                "whether dispatchers follow it."
            )
            faults = [each for each in found if each.grade != "good"]
            return [*faults, Finding("good", "roaming", text, "fleet")]
        if self.roam:
            text = (
                "The log's ambulances keep to no one base, while the simulated ones do. So where "
                "they wait cannot be checked, and advice to move them rests on a guess. Give "
                "their move-up table on the Fleet page."
            )
            faults = [each for each in found if each.grade != "good"]
            return [*faults, Finding("fair", "roaming", text, "fleet")]
        return found

    def _places(self) -> list[Finding]:
        jobs = self._jobs
        listed = set(jobs.seen["unit"][jobs.seen["member"] >= 0]) if jobs.is_named else None
        wrong = [area for area in self._misplaced if listed is None or area.unit in listed]
        if not wrong:
            # Where its calls lie can convict a unit, but only its drives can clear it.
            is_shown = 2 * sum(area.drives_agree for area in self._areas) > len(self._areas)
            if listed is None or not is_shown or len(self._study.region.bases) < 2:
                return []
            return [Finding("good", "places", "No unit works far from where the roster has it.")]
        share = sum(area.jobs for area in wrong) / sum(area.jobs for area in self._areas)
        # Without names, a unit shows as misplaced only if it leaves its base empty.
        poor_share = _POOR_SHARE / 2 if listed is None else _POOR_SHARE
        grade: Grade = "poor" if share >= poor_share else "fair"
        texts = {
            jobs.call_signs[area.unit]: f"works around {self._base(area.likely)}, but "
            + (
                "today's plan has no unit there."
                if listed is None
                else f"the roster has it at {self._base(area.planned)}."
            )
            for area in wrong
        }
        topic = "unstaffed" if listed is None else "places"
        return _named(grade, topic, texts, "far from where today's plan has them")

    def roster(self) -> list[Finding]:
        """Units that only one side has, wrong shifts, and other workloads."""
        if not self._jobs.is_named:
            return []
        found = [*self._unlisted(), *self._absent(), *self._shifts()]
        # A wrong unit shifts work to all its neighbours, and they are not to blame.
        return found if found or self._misplaced or self.roam else self._workloads()

    def _unlisted(self) -> list[Finding]:
        seen, names = self._jobs.seen, self._jobs.call_signs
        counts = seen["unit"][seen["member"] < 0].value_counts()
        counts = counts[[names[unit] not in self._irregular for unit in counts.index]]
        if (share := counts.sum() / len(seen)) < _UNLISTED_SHARE:
            return []
        text = (
            f"The roster lacks {_some([names[unit] for unit in counts.index])}, which the log "
            f"gives {share:.0%} of the jobs."
        )
        return [Finding("fair", "unlisted", text, "fleet")]

    def _absent(self) -> list[Finding]:
        expected = self._jobs.made["member"].value_counts() / self._jobs.repeats
        members = set(self._jobs.seen["member"])
        names = [
            self._roster[member].call_sign
            for member in expected.index[expected >= _FEWEST_MISSING]
            if member not in members and self._roster[member].call_sign not in self._irregular
        ]
        if not names:
            return []
        text = f"The roster has {_some(names)}, which the log gives no job on the held-out days."
        return [Finding("fair", "absent", text, "fleet")]

    def _shifts(self) -> list[Finding]:
        seen, made = (
            {member: each.to_numpy() for member, each in side.groupby("member")["start_min"]}
            for side in (self._jobs.seen, self._jobs.made)
        )
        texts, region = {}, self._study.region
        for member, unit in enumerate(self._roster):
            if member not in seen or unit.call_sign in self._irregular:
                continue
            simulated = made.get(member, np.empty(0))
            if text := worked_off_duty(unit, region, seen[member]) or missing_on_duty(
                seen[member], simulated, self._jobs.repeats
            ):
                texts[unit.call_sign] = text
        return _named("fair", "shifts", texts, "at other hours than the roster's")

    def _workloads(self) -> list[Finding]:
        """By base, since which of its units goes first is a habit that the model does not know."""
        base = np.array([self._study.region.base_index[unit.bases[0]] for unit in self._roster])
        seen, made = (
            np.bincount(base[side["member"][side["member"] >= 0]], minlength=base.max() + 1)
            for side in (self._jobs.seen, self._jobs.made)
        )
        expected = made * seen.sum() / made.sum()
        ratio = (seen + 1) / (expected + 1)
        errors = np.abs(seen - expected) / np.sqrt(seen + expected + 1)
        is_off = (np.abs(np.log(ratio)) >= np.log(_OTHER_WORKLOAD)) & (errors >= _SURE)
        return [
            Finding(
                "fair",
                "workload",
                f"The units at {self._base(index)} take {seen[index] / seen.sum():.1%} of the "
                f"jobs in the log, and {made[index] / made.sum():.1%} in the simulation. Check "
                "their hours, and whether they are kept for some calls.",
                "fleet",
            )
            for index in np.argsort(-errors)[:_MOST_NAMED]
            if is_off[index]
        ]

    def _daily(self, jobs: pd.DataFrame) -> Floats:
        """[member, jobs or busy hours]"""
        hours = (jobs["end_min"] - jobs["start_min"]) / 60
        totals = hours.groupby(jobs["member"]).agg(["size", "sum"])
        totals = totals.reindex(range(len(self._roster)), fill_value=0)
        return np.asarray(totals * 24 / len(self._jobs.hours), dtype=float)

    def table(self) -> pd.DataFrame:
        """Empty unless the roster has the log's call signs."""
        jobs, rows = self._jobs, []
        seen, made = self._daily(jobs.seen), self._daily(jobs.made) / jobs.repeats
        member = jobs.seen.groupby("unit")["member"].first()
        elsewhere = {member[area.unit]: self._base(area.likely) for area in self._misplaced[::-1]}
        for place, unit in enumerate(self._roster if jobs.is_named else ()):
            base = self._study.region.base_labels[unit.bases[0]]
            amounts = np.column_stack([seen[place], made[place]]).ravel()
            rows.append((unit.call_sign, base, elsewhere.get(place, ""), *amounts))
        columns = ["call_sign", "base", "works_around", "observed_jobs", "simulated_jobs"]
        return pd.DataFrame(
            sorted(rows, key=lambda row: natural_order(row[0])),
            columns=[*columns, "observed_hours", "simulated_hours"],
        )


def _named(grade: Grade, topic: str, texts: dict[str, str], alike: str) -> list[Finding]:
    """The first few in full, and the rest in one line."""
    names = list(texts)
    shown = names if len(names) <= _MOST_NAMED + 1 else names[:_MOST_NAMED]
    lines = [f"{name} {texts[name]}" for name in shown]
    if rest := sorted(names[len(shown) :], key=natural_order):
        lines.append(f"{counted(len(rest), 'more unit')} work {alike}: {_some(rest, 12)}.")
    return [Finding(grade, topic, line, "fleet") for line in lines]


def _some(names: Sequence[str], most: int = 5) -> str:
    rest: Iterable[str] = [f"{len(names) - most} more"] if len(names) > most else []
    *first, last = (*names[:most], *rest)
    return f"{', '.join(first)} and {last}" if first else last
