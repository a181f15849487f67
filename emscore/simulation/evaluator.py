"""Play plans against one trial. The searches, the dashboard and the report all come here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emscore.model.arrays import Floats, Ints
from emscore.model.calls import Calls
from emscore.model.plan import Conditions, Plan
from emscore.model.progress import Progress
from emscore.model.region import Region
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.simulation.conditions import study_under, trial_under
from emscore.simulation.kernel import state
from emscore.simulation.kernel.loop import play
from emscore.simulation.kernel.network import network_of
from emscore.simulation.kernel.state import NONE, Jobs, Records, Rota, Rules, World
from emscore.simulation.kernel.tally import FIRST_STANDARD, MOVES, standards_table
from emscore.simulation.responses import Responses
from emscore.simulation.rota import Week
from emscore.simulation.rules.rulebook import rules_for
from emscore.simulation.threads import in_parallel
from emscore.simulation.trials import Replication, Trial

# Seven for its own job, four for a second unit's, six for extra moves and one for a diversion.
_MOST_STRETCHES_A_CALL = 18
_NO_LIMITS = np.zeros(0)


class Evaluator:
    """What all plans share is prepared once."""

    def __init__(self, study: Study, trial: Trial, conditions: Conditions | None = None) -> None:
        conditions = conditions or Conditions()
        self.trial = trial_under(study, trial, conditions)
        self.study = study_under(study, conditions)
        parts = self.trial.replications
        self.jobs = [_jobs(self.study.region, part, conditions) for part in parts]
        self._clocks = [np.maximum.accumulate(part.calls.clock_min) for part in parts]

    @cached_property
    def calls(self) -> Calls:
        """Those that are measured."""
        parts = [part.calls.select(part.measured) for part in self.trial.replications]
        return parts[0] if len(parts) == 1 else Calls.chain(parts)

    def run(self, plan: Plan, progress: Progress | None = None) -> "Outcome":
        plan.check(self.study.region)
        week = Week.of(plan, self.study.region)
        rules = rules_for(self.study, len(week.successor), plan.redeployment, plan.dispatch)

        def serve(part: int) -> Records:
            world = self.play(part, self.rota(week, part), rules)
            # As bytes, which NumPy copies many times as fast as it does fields.
            rows = world.services.view(f"V{state.SERVICE.itemsize}")
            return rows[self.trial.replications[part].measured]

        served, progress = [], progress or Progress()
        progress.checkpoint(0, "Simulating")
        for each in in_parallel(serve, range(len(self.jobs))):
            served.append(each)
            progress.checkpoint(len(served) / len(self.jobs), "Simulating")
        return Outcome(self, week, rules, np.concatenate(served).view(state.SERVICE))

    def rota(self, week: Week, part: int) -> Rota:
        return week.during(self._clocks[part], self.jobs[part].clock_ahead_min)

    def play(self, part: int, rota: Rota, rules: Rules, *, with_stretches: bool = False) -> World:
        """One replication as it went, warm-up included."""
        room = _MOST_STRETCHES_A_CALL * len(self.jobs[part].order) + 2 * len(rota.unit)
        world = self._world(self.jobs[part], rota, rules, room if with_stretches else 0)
        play(world, standards_table([]), np.zeros((0, 2, 0)))
        return world

    def tally(
        self,
        part: int,
        rota: Rota,
        rules: Rules,
        standards: Sequence[Standard],
        longest_drive_min: Floats = _NO_LIMITS,
    ) -> Floats:
        """[variant, sum or count, figure], as `kernel.tally` lays them out."""
        jobs = self.jobs[part]._replace(longest_drive_min=longest_drive_min)
        figures = FIRST_STANDARD + len(standards) + len(self.study.region.districts)
        world, tallies = self._world(jobs, rota, rules, 0), np.zeros((len(rota.base), 2, figures))
        play(world, standards_table(standards), tallies)
        tallies[-1, 0, MOVES] = world.fleet.counts[state.EXTRA_MOVES]
        return tallies

    def _world(self, jobs: Jobs, rota: Rota, rules: Rules, stretches: int) -> World:
        network, calls = network_of(self.study.region), len(jobs.order)
        units, bases = int(rota.unit.max(initial=0)) + 1, len(network.base_nodes)
        return World(
            network,
            jobs,
            rota,
            rules,
            state.new_fleet(units, bases, self.study.operations.dispatch_en_route, stretches),
            state.new_survey(rules.cover, bases),
            queue=np.empty(calls, dtype=np.int64),
            services=np.empty(calls, dtype=state.SERVICE),
        )


@dataclass(frozen=True, eq=False)
class Outcome:
    """How each measured call of the trial was served."""

    evaluator: Evaluator
    week: Week
    rules: Rules
    services: Records

    @property
    def study(self) -> Study:
        """As the scenario's conditions changed it."""
        return self.evaluator.study

    @property
    def trial(self) -> Trial:
        return self.evaluator.trial

    @property
    def calls(self) -> Calls:
        return self.evaluator.calls

    @cached_property
    def responses(self) -> Responses:
        drive_min = self.services["drive_min"].copy()
        sent_min = self.calls.turnout_min + drive_min
        received_min = self.calls.handling_min + self.services["wait_min"] + sent_min
        minutes = {"received": received_min, "dispatched": sent_min, "en_route": drive_min}
        return Responses(self.calls, minutes, self.trial.hours)

    def replayed(self) -> Iterator[tuple[Replication, Rota, Records]]:
        """Each replication again, now with every stage of every unit, which is too much to keep."""
        for index, part in enumerate(self.trial.replications):
            rota = self.evaluator.rota(self.week, index)
            fleet = self.evaluator.play(index, rota, self.rules, with_stretches=True).fleet
            yield part, rota, fleet.stretches[: fleet.counts[state.STRETCHES]]


def _jobs(region: Region, part: Replication, conditions: Conditions) -> Jobs:
    calls, closed = part.calls, conditions.closed_hospitals
    hospital: Ints = region.hospital_nodes(calls.zone, calls.hospital, closed)
    transport_min = region.transport_minutes(calls.zone, calls.hospital, closed)
    off_scene_min = (transport_min + calls.handover_min).clip(min=0)
    transport_min = np.minimum(transport_min, off_scene_min)
    ready_min = calls.received_min + calls.handling_min
    jobs = Jobs(
        order=np.argsort(ready_min, kind="stable"),
        ready_min=ready_min,
        clock_ahead_min=calls.clock_min - calls.received_min,
        zone=calls.zone,
        district=calls.district,
        priority=calls.priority,
        is_measured=part.measured,
        handling_min=calls.handling_min,
        turnout_min=calls.turnout_min,
        drive_factor=part.drive_factor,
        scene_min=calls.scene_min,
        hospital_node=np.where(calls.transported, hospital, NONE),
        transport_min=transport_min,
        handover_min=off_scene_min - transport_min,
        second_min=calls.second_min,
        longest_drive_min=_NO_LIMITS,
    )
    # Numba would compile the kernel anew for an array that is read-only, as pandas gives them.
    return Jobs._make(np.require(column, requirements=["C", "W"]) for column in jobs)
