import pytest

import emscore
from emscore import InputError
from emscore.model.presets import PRESETS
from emscore.model.standard import duration_text, parse_duration
from tests.builders import make_calls, make_region, make_study

FRACTILE, NFPA, ENGLAND, DUTCH = PRESETS.values()


def labels(preset):
    return [each.label for each in preset.standards]


def test_the_presets_say_what_the_standards_say():
    assert labels(FRACTILE) == ["All calls: 90% within 8:59 min"]
    assert labels(NFPA) == [
        "All calls, first unit: 90% within 4 min of leaving",
        "All calls, first Advanced: 90% within 8 min of leaving",
    ]
    assert labels(DUTCH) == ["Priority 1: 95% within 15 min"]
    assert labels(ENGLAND) == [
        "Priority 1: mean within 7 min",
        "Priority 1: 90% within 15 min",
        "Priority 2: mean within 18 min",
        "Priority 2: 90% within 40 min",
        "Priority 3: 90% within 120 min",
        "Priority 4: 90% within 180 min",
    ]


@pytest.mark.parametrize(
    ("preset", "achieved", "on_time"),
    [
        (FRACTILE, [0.5], 0.5),
        (NFPA, [0.25, 0.75], 0.25),
        (ENGLAND, [12, 0.75], 0.75),
        (DUTCH, [0.75], 0.75),
    ],
)
def test_each_is_judged_on_its_own_clock(preset, achieved, on_time):
    # Two minutes pass before each drive, so the responses are 5, 8:59, 9 and 25:01.
    drives = [3, 6 + 59 / 60, 7, 23 + 1 / 60, 0]
    region = make_region([[max(a, b) for a in drives] for b in drives], [4], zones=4)
    calls = make_calls([0, 200, 400, 600], zone=range(4), handling_min=1.0, turnout_min=1.0)
    study = make_study(region, calls, preset.for_priorities([1]).standards)

    result = emscore.simulate(study, replay=True)

    assert [each.achieved.value for each in result.standards] == pytest.approx(achieved)
    assert result.on_time.value == on_time


def test_a_preset_says_where_it_does_not_match_the_logs_priorities():
    two = ENGLAND.for_priorities([1, 2])
    assert two.standards == ENGLAND.standards[:4]
    assert two.note.endswith("the log has no such calls: priorities 3 and 4.")
    assert "single priority" in ENGLAND.for_priorities([1]).note
    assert "No standard here judges priority 2" in DUTCH.for_priorities([1, 2]).note
    assert ENGLAND.for_priorities([1, 2, 3, 4]) == ENGLAND.for_priorities([]) == ENGLAND
    assert NFPA.for_priorities([1, 2]) == NFPA


def test_minutes_are_written_and_read_with_seconds():
    for text, minutes in [("8", 8), ("7.5", 7.5), ("8.01", 8.01), ("8:59", 539 / 60)]:
        assert duration_text(minutes) == text
        assert parse_duration(text) == pytest.approx(minutes)
    for text in ("", "8:60", "-1", "nan", "soon"):
        with pytest.raises(InputError, match="not a number of minutes"):
            parse_duration(text)
