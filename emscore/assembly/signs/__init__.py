"""Signs in the log's training days of ways of working that the study does not state."""

from emscore.assembly.signs.breaks import sign_of_breaks
from emscore.assembly.signs.diversions import sign_of_diversions
from emscore.assembly.signs.history import Sign, latest_history
from emscore.assembly.signs.holds import sign_of_holds
from emscore.assembly.signs.idle import idle_fleet_warning
from emscore.model.study import Study

__all__ = ["Sign", "idle_fleet_warning", "signs_of"]


def signs_of(study: Study) -> tuple[Sign, ...]:
    if (history := latest_history(study)) is None:
        return ()
    operations = study.operations
    signs = (
        None if operations.break_min else sign_of_breaks(study, history),
        None if operations.divert else sign_of_diversions(history),
        sign_of_holds(study, history),
    )
    return tuple(filter(None, signs))
