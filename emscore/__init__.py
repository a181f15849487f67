"""Plan ambulance bases and fleets from a dispatch log, and test the plans by simulation.

The names below are the public API, which docs/python.md describes. All submodules are internal.
"""

from emscore.analysis.comparison import Comparison, Difference, compare
from emscore.analysis.intervals import Estimate
from emscore.analysis.results import Simulation, simulate
from emscore.methods.method import Solution
from emscore.methods.registry import solve
from emscore.model.errors import CancelledError, EmscoreError, InfeasibleError, InputError
from emscore.model.plan import Conditions, Period, Plan, Posting, Scenario
from emscore.model.progress import Progress
from emscore.model.region import Site
from emscore.model.rules import CoverageRedeployment, GuardedDispatch
from emscore.model.standard import Standard
from emscore.model.study import Study
from emscore.storage import load_study, read_plan, save_study, write_plan

__all__ = [
    "CancelledError",
    "Comparison",
    "Conditions",
    "CoverageRedeployment",
    "Difference",
    "EmscoreError",
    "Estimate",
    "GuardedDispatch",
    "InfeasibleError",
    "InputError",
    "Period",
    "Plan",
    "Posting",
    "Progress",
    "Scenario",
    "Simulation",
    "Site",
    "Solution",
    "Standard",
    "Study",
    "compare",
    "load_study",
    "read_plan",
    "save_study",
    "simulate",
    "solve",
    "write_plan",
]
