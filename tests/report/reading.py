"""A study with hostile names, and a reader of the report's HTML."""

from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import shapely

from emscore import Scenario, Standard
from emscore.model.region import District
from emscore.report.document import report_html
from emscore.report.findings import Draws, examine
from tests.builders import make_calls, make_region, make_study, plan_of, with_bases

HOSTILE = (
    "<img src=//x.invalid/a>",
    "=1+1",
    "</svg><script>document.title='x'</script>",
    '"`{{ 7*7 }}` **b** \' onload="a',
)
_VOID = {"br", "meta"}


def two_towns(today=(3, 0), days=60, standards=None, **columns):
    """Towns 20 minutes apart, each with a base, a hospital and a call an hour."""
    rng = np.random.default_rng(0)
    count = 48 * days
    zone = rng.integers(0, 2, count)
    defaults = {
        "zone": zone,
        "district": zone,
        "priority": rng.integers(1, 3, count),
        "scene_min": rng.exponential(12, count),
        "transported": rng.random(count) < 0.6,
    }
    calls = make_calls(np.sort(rng.uniform(0, days * 1440, count)), **defaults | columns)
    region = make_region([[2, 20], [20, 2]], [0, 1], [0, 1], xy_m=[[0, 0], [20_000, 5000]])
    areas = (shapely.box(-0.05, -0.05, 0.09, 0.1), shapely.box(0.09, -0.05, 0.23, 0.1))
    districts = tuple(
        District(name, shapely.geometry.mapping(area))
        for name, area in zip(("West", "East"), areas, strict=True)
    )
    standards = standards or [Standard(minutes=8, priority=1), Standard(minutes=15, priority=2)]
    study = make_study(
        replace(region, districts=districts), calls, standards, days // 2, dispatch_en_route=False
    )
    return replace(study, current=Scenario("Today's plan", plan_of(*today)))


def with_hostile_names(study):
    study = with_bases(study, name=HOSTILE[:2])
    region = study.region
    districts = (replace(each, name=HOSTILE[n]) for n, each in enumerate(region.districts))
    hospitals = (replace(each, name=HOSTILE[2 + n]) for n, each in enumerate(region.hospitals))
    region = replace(region, districts=tuple(districts), hospitals=tuple(hospitals))
    return replace(study, name=HOSTILE[2], region=region, assumptions=HOSTILE)


class Report(HTMLParser):
    """The text, and the cells of each table row, by the id of their section."""

    def __init__(self, study, *scenarios, **draws):
        super().__init__()
        self.findings = examine(study, scenarios, Draws(**draws))
        self.html = report_html(self.findings)
        self._words, self._rows, self._open = {}, {}, []
        self.feed(self.html)

    @property
    def sentence(self):
        return self.findings.recommendation.sentence

    def text(self, section):
        return " ".join(self._words[section].split())

    def rows(self, section):
        return [[" ".join(cell.split()) for cell in row] for row in self._rows[section]]

    def handle_starttag(self, tag, attributes):
        if tag == "section":
            self._section = dict(attributes)["id"]
            self._words[self._section], self._rows[self._section] = "", []
        elif tag == "tr":
            self._rows[self._section].append([])
        elif tag in ("td", "th"):
            self._rows[self._section][-1].append("")
        if tag not in _VOID:
            self._open.append(tag)

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        if "section" in self._open and "svg" not in self._open:
            self._words[self._section] += f" {data}"
            if {"td", "th"} & set(self._open):
                self._rows[self._section][-1][-1] += f" {data}"
