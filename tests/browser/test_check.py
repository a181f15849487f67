"""The Model check page: an override spoils the fit, and the warning follows the results."""

import pytest
from playwright.sync_api import expect

from emscore.analysis.check import check_model
from emscore.analysis.outlook import outlook

pytestmark = pytest.mark.browser


@pytest.mark.parametrize("dashboard", ["check"], indirect=True)
def test_a_poor_fit_is_shown_and_follows_the_results(dashboard, sample):
    figure = check_model(sample).figures.iloc[0]
    expect(dashboard.main).to_contain_text("Good fit")
    assert dashboard.table_row(figure["figure"])[1:3] == [
        f"{figure[side]:.1f} min" for side in ("observed", "simulated")
    ]
    expect(dashboard.main.locator(".js-plotly-plot")).to_have_count(9)

    dashboard.edit_cell(2, 1, 12)
    dashboard.press("Use these values")
    expect(dashboard.main).to_contain_text("Poor fit")

    expect(dashboard.main).to_contain_text("Speeds seem too low")
    expect(dashboard.main.get_by_role("link", name="Correct the fitted values")).to_be_visible()

    dashboard.go("Overview")
    today = outlook(sample).today.standards[0]  # As observed, so the override leaves it alone.
    assert dashboard.metric(today.standard.label) == f"{today.achieved.value:.1%}"
    expect(dashboard.main).to_contain_text("does not reproduce the log")
    dashboard.press("Save as scenario")
    gain = dashboard.metric("The best single move")
    dashboard.go("Compare")
    expect(dashboard.main).to_contain_text(f"The best single move reaches {gain.lstrip('+')} more")
    expect(dashboard.main).to_contain_text("does not reproduce the log")
