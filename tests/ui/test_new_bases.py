from dataclasses import asdict

from streamlit.testing.v1 import AppTest

from emscore import Plan, Scenario, Shift, Solution, Standard, Unit
from emscore.methods.search import todays_bases
from emscore.methods.search.siting import BEST_SITING
from emscore.ui.widgets import new_bases
from emscore.workspace.runs import Run
from emscore.workspace.workspace import Workspace
from tests.builders import plan_of, random_study, with_bases, with_today


def page(workspace, scenario):
    from emscore.ui.widgets.new_bases import show_new_base_credit

    show_new_base_credit(workspace, scenario)


def test_a_site_next_door_to_a_base_is_not_worth_building(monkeypatch):
    study = random_study(2, calls=1500, gap_min=25.0, standards=[Standard(minutes=9)])
    nodes = [base.node for base in study.region.bases]
    study = with_bases(study, node=[*nodes[:3], nodes[1]], status=[*["existing"] * 3, "candidate"])
    monkeypatch.setattr(Workspace, "study", with_today(study, plan_of(4)))
    monkeypatch.setattr(
        new_bases, "at_todays_bases", lambda *given: todays_bases.at_todays_bases(*given, 2)
    )
    workspace = Workspace(None)

    def shown(plan):
        app = AppTest.from_function(page, args=(workspace, Scenario("", plan)), default_timeout=60)
        while app.run().get("progress"):
            pass
        assert not app.exception
        return [each.value.replace("\\", "") for each in app.warning]

    (warning,) = shown(plan_of(2, 0, 0, 2))
    assert "Building Base 3 adds" in warning
    assert warning.endswith("not worth building.")
    assert shown(plan_of(2, 2)) == []


def build_order(workspace, run):
    from emscore.ui.siting import show_steps

    show_steps(workspace, run)


def test_a_base_that_is_staffed_only_by_day_gets_an_ambulance(monkeypatch):
    study = with_today(random_study(2, calls=300, gap_min=25.0), plan_of(2))
    monkeypatch.setattr(Workspace, "study", study)
    by_day = Unit("M2", (Shift("B1", start_min=420, length_min=720),))
    plan = Plan.from_roster([Unit("M1", (Shift("B0"),)), by_day])
    trace = [
        {"bases": bases, "opens": opens, "units": each.units, "plan": asdict(each)}
        for bases, opens, each in ((1, None, plan_of(2)), (2, "B1", plan), (3, "B2", plan))
    ]
    solution = Solution(
        plan=plan, status="heuristic", objective=1, objective_name="", trace=tuple(trace)
    )
    run = Run(BEST_SITING, solution, 0)

    app = AppTest.from_function(build_order, args=(Workspace(None), run), default_timeout=60)
    while app.run().get("progress"):
        pass

    opens = [each.replace("\\", "") for each in app.table[0].value["Opens"]]
    assert opens[1:] == ["Base 1", "Base 2 (gets no ambulance)"]
