"""`emscore roster`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emscore.cli.arguments import StudyPath
from emscore.model.errors import some_of

if TYPE_CHECKING:
    from emscore.methods.method import Solution
    from emscore.model.plan import Scenario
    from emscore.model.study import Study
    from emscore.model.unit import Unit


def roster_command(
    study_path: StudyPath,
    plan: Annotated[str, typer.Option(help="'current' stands for today's.")] = "current",
    out: Annotated[
        Path | None, typer.Option(help="Write it here (.csv or .xlsx). Default: print it.")
    ] = None,
) -> None:
    """Give a plan as call signs, bases and shifts."""
    from emscore.cli import shared, terminal
    from emscore.fleet.naming import roster_of, study_with
    from emscore.io.exports import table_bytes
    from emscore.io.outputs import write_file
    from emscore.io.roster.writing import short_table

    shared.prepare_outputs(shared.input_paths(study_path, plan), (out, (".csv", ".xlsx", ".tsv")))
    study = shared.open_study(study_path)
    (scenario,) = shared.named_scenarios(study, [plan])
    scenario.check(study.region)
    units = roster_of(study_with(study, scenario), scenario.plan)
    terminal.warn(_not_in_a_roster(scenario, units))
    table = short_table(units)
    if out and out.suffix.lower() == ".xlsx":
        write_workbook(out, study, scenario)
    elif out:
        write_file(out, table_bytes(table, out, "Roster"))
    else:
        terminal.print_table(list(table.columns), table.to_numpy().tolist())


def write_workbook(
    out: Path, study: "Study", scenario: "Scenario", solution: "Solution | None" = None
) -> None:
    from emscore.io.outputs import write_file
    from emscore.methods.rostering.steps import plans_of
    from emscore.report.roster_book import roster_book

    write_file(out, roster_book(study, scenario, plans_of(solution) if solution else ()))


def _not_in_a_roster(scenario: "Scenario", units: "tuple[Unit, ...]") -> list[str]:
    plan, conditions, warnings = scenario.plan, scenario.conditions, []
    used = {base for unit in units for base in unit.bases}
    if sites := [site.id for site in conditions.new_sites if site.id in used]:
        warnings.append(
            f"The roster uses new sites that only this scenario has: {some_of(sites)}. Add them "
            "to the bases under those ids before you use it as a plan."
        )
    if (plan.dispatch, plan.redeployment) != ("nearest", "home"):
        warnings.append(
            "A roster cannot hold this plan's rules for sending and moving units. Used as a plan, "
            "it sends the nearest unit, which then returns to its own base."
        )
    return warnings
