"""The true plan passes the check, and each planted fault is named."""

from dataclasses import replace

import numpy as np
import pytest

import emscore
from emscore import Plan, Shift
from emscore.analysis.check import check_model
from tests.check.changes import topics, unstated, with_log, with_plan
from tests.made_up import WAYS
from tests.study import planted


@pytest.mark.parametrize(
    ("ways", "name"), [*((ways, "with-roster") for ways in WAYS), ("stretched", "study")]
)
def test_the_truth_is_good(made_study, ways, name):
    check = check_model(made_study(ways, name))

    on_time = check.figures.set_index("figure").loc["On time, all calls"]
    assert (check.grade, check.caveat, len(check.fleet)) == ("good", None, 4)
    assert on_time["simulated"] == pytest.approx(on_time["observed"], abs=0.02)


def moved(study, unit):
    """To the third nearest base from its own."""
    region = study.region
    minutes = region.minutes[region.base_nodes[region.base_index[unit.bases[0]]], region.base_nodes]
    return unit.moved(unit.bases[0], region.bases[np.argsort(minutes)[3]].id)


def test_one_misplaced_unit_is_named_with_its_true_base(made_study):
    study = made_study("plain")
    *others, last = study.current.plan.roster
    wrong = moved(study, last)

    check = check_model(with_plan(study, [*others, wrong]))

    assert check.findings[0] == (
        f"{last.call_sign} works around {last.bases[0]}, but the roster has it at {wrong.bases[0]}."
    )
    assert (check.grade != "good", check.details[0].page) == (True, "fleet")
    assert list(check.units["works_around"]) == [""] * len(others) + [last.bases[0]]


def without_drives(study):
    return replace(study, log=replace(study.log, jobs=study.log.jobs.assign(drive_min=np.nan)))


def test_only_drives_confirm_where_units_wait(made_study):
    studies = made_study("plain"), without_drives(made_study("plain"))

    checks = [check_model(study) for study in studies]

    confirmed = [any(each.topic == "places" for each in check.details) for check in checks]
    assert ([check.grade for check in checks], confirmed) == (["good", "good"], [True, False])


@pytest.mark.parametrize("has_drives", [True, False])
def test_half_the_units_misplaced_is_poor(made_study, has_drives):
    study = made_study("stretched") if has_drives else without_drives(made_study("stretched"))
    true = study.current.plan.roster

    check = check_model(
        with_plan(study, [*(moved(study, unit) for unit in true[::2]), *true[1::2]])
    )

    blamed = set(check.units["call_sign"][check.units["works_around"] != ""])
    assert (check.grade, topics(check)[0]) == ("poor", "places")
    assert blamed <= {unit.call_sign for unit in true[::2]}


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("way", ["few", "many"])
def test_a_fleet_of_the_wrong_size_is_not_good(made_study, way, named):
    study = made_study("plain")
    true = study.current.plan.roster
    twins = [replace(unit, call_sign=f"X{unit.call_sign}") for unit in true]
    plan = Plan.from_roster(true[::2] if way == "few" else [*true, *twins])

    check = check_model(with_plan(study, plan if named else replace(plan, roster=())))

    assert check.grade != "good"
    assert any(f"too {way} units" in text for text in check.findings)


def test_the_true_fleet_is_good_under_other_names(made_study):
    study = made_study("plain")
    plan = study.current.plan
    renamed = [replace(unit, call_sign=f"Car {n}") for n, unit in enumerate(plan.roster)]

    checks = [check_model(with_plan(study, each)) for each in (renamed, replace(plan, roster=()))]

    assert [(check.grade, check.units.empty) for check in checks] == [("good", True)] * 2


@pytest.mark.parametrize(
    ("hours", "text"),
    [
        ({"start_min": 7 * 60, "length_min": 8 * 60}, "when the roster has it off duty"),
        ({}, "takes hardly a job from "),
    ],
)
def test_a_wrong_shift_is_named(made_study, hours, text):
    study = made_study("plain")
    units = list(study.current.plan.roster)
    place = 0 if hours else [unit.hours for unit in units].index(7 * 12)
    wrong = replace(
        units.pop(place), shifts=(Shift(study.current.plan.roster[place].bases[0], **hours),)
    )

    check = check_model(with_plan(study, [wrong, *units]))

    (finding,) = (each for each in check.details if each.topic == "shifts")
    assert (finding.text.split()[0], text in finding.text) == (wrong.call_sign, True)


def test_an_unstated_way_of_working_is_the_first_finding(made_study):
    check = check_model(unstated(made_study("breaks")))

    assert (check.grade != "good", check.details[0].page) == (True, "data")
    assert "meal breaks" in check.caveat


def test_wrong_speeds_are_named(made_study):
    study = made_study("plain")

    check = check_model(
        replace(study, region=replace(study.region, minutes=1.5 * study.region.minutes))
    )

    assert (check.grade, check.details[0].page) == ("poor", "check")
    assert check.findings[0].startswith("Speeds seem too low")


def test_an_extract_is_warned_of_and_fits_no_fleet(made_folder, made_study, tmp_path):
    path = with_log(made_folder("plain"), tmp_path, lambda log: log[::6])
    study = emscore.load_study(path)
    bases = [base.id for base in study.region.bases]

    checks = [
        check_model(with_plan(study, Plan.from_units(dict.fromkeys(bases, each))))
        for each in (2, 4)
    ]

    assert ["idle" in topics(check) for check in checks] == [True, True]
    assert "implausibly idle" in " ".join(study.warnings)
    assert "idle" not in " ".join(made_study("plain").warnings)


def test_roaming_units_are_not_blamed_for_their_places(tmp_path):
    service = planted.random_service(1, days=14, roams=True)
    study = planted.assembled(
        tmp_path, service, planted.log_of(service).drop(columns="station")
    ).study

    inferred, given = (check_model(each) for each in (study, with_plan(study, service.units)))

    for check in (inferred, given):
        assert ("roaming" in topics(check), "places" in topics(check)) == (True, False)
