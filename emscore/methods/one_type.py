"""Let any method place one type of unit, while the others stay as they are today."""

from dataclasses import asdict, replace

from emscore.fleet.by_type import part_for, whole_plan
from emscore.methods.method import Method, Solution, Step, plan_of
from emscore.methods.options import Options
from emscore.model.errors import InputError
from emscore.model.study import Study
from emscore.model.unit_types import main_type, type_index


def part_to_place(study: Study, method: Method, options: Options) -> Study:
    types, name = study.unit_types, options.unit_type or ""
    if len(types) == 1 and name.strip().casefold() not in {"", *types[0].words}:
        raise InputError(f"The study has no type of unit {name[:40]!r}. Leave unit_type out.")
    if method.family == "redeployment" and not types[type_index(types, name)].transports:
        raise InputError("First responders return to their stations. Redeploy a type of ambulance.")
    if method.name == "best-move-up" and type_index(types, name) != main_type(types):
        raise InputError(
            f"A move-up table is for the type {types[main_type(types)].name!r}, the first that "
            "transports. Leave unit_type out."
        )
    return part_for(study, name)


def with_the_other_types(part: Study, solution: Solution) -> Solution:
    if part.whole is None:
        return solution

    def whole(step: Step) -> Step:
        if "plan" in step or (isinstance(step.get("units"), dict) and step["units"]):
            return {**step, "plan": asdict(whole_plan(part, plan_of(step)))}
        return step

    note = f"It placed the units of the type {part.unit_types[0].name!r}. The others stay as today."
    return replace(
        solution,
        plan=whole_plan(part, solution.plan),
        trace=tuple(map(whole, solution.trace)),
        notes=(*solution.notes, note),
    )
