"""A program written against the first release keeps working. Names may be added, never taken away.

released_api.json is what `python_surface` and `command_surface` gave under that release.
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
from pathlib import Path

import pytest
import typer

import emscore
from emscore.cli.commands import app
from emscore.io.settings import StudySettings
from emscore.methods.registry import METHODS
from tests.storage.small_study import SCENARIOS, write_sources

RELEASED = Path(__file__).with_name("released_api.json")
BUILT_BY_USERS = (
    *("Plan", "Posting", "Period", "GuardedDispatch", "CoverageRedeployment", "Scenario"),
    *("Conditions", "Site", "Standard", "Estimate", "Progress"),
)
FIGURES = "on_time mean_min median_min p90_min standards by"
ATTRIBUTES = {
    "Plan": "from_units units reserved fleet_size mean_units",
    "Study": "name standards current scenarios assumptions warnings synthetic",
    "Solution": "plan status objective objective_name bound gap notes trace",
    "Simulation": f"{FIGURES} scenario description call_count waited lost warnings calls workload",
    "Comparison": "simulations differences",
    "Difference": f"{FIGURES} on_time_per_year sentence baseline other",
}
# Their keys are the study's own ids, codes and file names, or a method's working.
KEYED_BY_DATA = {"units", "reserved", "set_aside", "columns", "priorities", "trace"}
COMMANDS = {
    "import": "import logs/may.csv --out import.csv --set-aside set-aside.csv",
    "solve": "solve study.toml --method mexclp --out solve.csv",
    "solve with a rule": "solve study.toml --method dynamic-mexclp",
    "infeasible": "solve study.toml --method mexclp --set units=7",
    "simulate": "simulate study.toml --replay --out simulate.csv",
    "compare": "compare study.toml current solve.csv",
    "check": "check study.toml",
}


def parameters(function):
    """By name: the position, or 'keyword', and the default."""
    found = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        is_plain = isinstance(each.default, str | int | float | tuple | None)
        default = "required" if each.default is each.empty else "optional"
        found[each.name] = {
            "place": position if each.kind == each.POSITIONAL_OR_KEYWORD else each.kind.name,
            "default": repr(each.default) if is_plain else default,
        }
    return found


def flags(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = {
        flag: {"required": each.required, "repeats": each.multiple, "default": repr(each.default)}
        for each in command.params
        if each not in arguments
        for flag in (*each.opts, *each.secondary_opts)
    }
    return options | {str(place): {"takes": each.nargs} for place, each in enumerate(arguments)}


def study_file_keys(schema, table):
    if "$ref" in table:
        return study_file_keys(schema, schema["$defs"][table["$ref"].rpartition("/")[2]])
    found = {key: study_file_keys(schema, sub) for key, sub in table.get("properties", {}).items()}
    for inner in (*table.get("anyOf", ()), *filter(None, [table.get("items")])):
        found |= study_file_keys(schema, inner)
    if isinstance(table.get("default"), str | int | float):
        found["="] = table["default"]
    return found | {f"may be {value}": {} for value in table.get("enum", ())}


def python_surface():
    public = {name: getattr(emscore, name) for name in emscore.__all__}
    command, schema = typer.main.get_command(app), StudySettings.model_json_schema()
    return {
        "names": {name: {} for name in public},
        "signatures": {
            name: parameters(each)
            for name, each in public.items()
            if inspect.isfunction(each) or name in BUILT_BY_USERS
        },
        "errors": {
            name: {parent.__name__: {} for parent in each.__mro__}
            for name, each in public.items()
            if name.endswith("Error")
        },
        "methods": {
            name: {key: {} for key in method.options.model_fields}
            for name, method in METHODS.items()
        },
        "study file": study_file_keys(schema, schema),
        "flags": {name: flags(each) for name, each in {"": command, **command.commands}.items()},
    }


def keys_of(value):
    if isinstance(value, list):
        return {key: inner for each in value for key, inner in keys_of(each).items()}
    if not isinstance(value, dict):
        return {}
    return {key: {} if key in KEYED_BY_DATA else keys_of(each) for key, each in value.items()}


def command_surface(folder):
    write_sources(folder)
    documents = {}
    with contextlib.chdir(folder):
        for name, line in COMMANDS.items():
            with (
                contextlib.redirect_stdout(io.StringIO()) as out,
                contextlib.suppress(emscore.InfeasibleError),
            ):
                app([*line.split(), "--json"], standalone_mode=False)
            documents[name] = keys_of(json.loads(out.getvalue()))
    columns = {}
    for name in ("import", "set-aside", "solve", "simulate"):
        header = re.split("[\r\n]", (folder / f"{name}.csv").read_text(encoding="utf-8"))[0]
        columns[name] = {column: place for place, column in enumerate(header.split(","))}
    return {"json": documents, "csv": columns}


def lost(released, now, path=""):
    """What the release had, and is now gone or different."""
    if not isinstance(released, dict):
        return [] if released == now else [f"{path} was {released!r}, and is {now!r}"]
    return [
        fault
        for key, value in released.items()
        for fault in (lost(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key}"])
    ]


@pytest.fixture(scope="module")
def released():
    return json.loads(RELEASED.read_text(encoding="utf-8"))


def test_names_signatures_methods_settings_and_flags_are_kept(released):
    # The released default of 0.9 overrode the fitted speed without sirens: a wrong result.
    corrected = ["/study file/travel/return_speed/="]
    assert lost(released["python"], python_surface()) == corrected


def test_nothing_new_is_required(released):
    now = python_surface()
    added = [
        (owner, name)
        for part in ("signatures", "flags")
        for owner, known in released["python"][part].items()
        for name, each in now[part][owner].items()
        if name not in known and (each.get("required") or each.get("default") == "required")
    ]
    assert added == []


def test_json_keys_and_csv_columns_are_kept(released, tmp_path):
    assert lost(released["commands"], command_surface(tmp_path)) == []


def test_results_keep_their_attributes(tmp_path):
    study = emscore.load_study(write_sources(tmp_path))
    solution = emscore.solve(study, "mexclp")
    comparison = emscore.compare(study, [study.current, solution.plan])
    results = (study, solution, solution.plan, comparison)
    for result in (*results, comparison.simulations[0], comparison.differences[0]):
        names = ATTRIBUTES[type(result).__name__].split()
        assert [name for name in names if not hasattr(result, name)] == []


def test_plans_are_frozen_dataclasses_that_replace_can_change(released):
    _, rules, growth = SCENARIOS
    plan, conditions = rules.plan, growth.conditions
    values = (plan, plan.postings[0], emscore.Period(1, ()), plan.dispatch, plan.redeployment)
    for value in (*values, growth, conditions, conditions.new_sites[0]):
        names = released["python"]["signatures"][type(value).__name__]
        again = dataclasses.replace(value, **{name: getattr(value, name) for name in names})
        assert (again, hash(again)) == (value, hash(value))
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(value, next(iter(names)), None)


def test_new_counts_hold_when_they_replace_those_of_named_units():
    named = emscore.Plan.from_roster([emscore.Unit("M1", (emscore.Shift("007"),))])
    postings = (emscore.Posting("008", 2),)
    assert dataclasses.replace(named, postings=postings) == emscore.Plan(postings)
