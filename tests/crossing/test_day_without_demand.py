"""The day's views, their links and their reports do without the single hour's demand."""

import pytest

from eld_core import schedule
from eld_ui.state.draft import draft_from_case
from tests.crossing.kinds import PLAIN
from tests.crossing.page import Page

CASE = PLAIN.replace(day={"demand_mw": [60, 85, 110]})


def visit(view, demand, case=CASE):
    page, draft = Page(), draft_from_case(case) | {"demand": demand}
    page.set({"draft.data": draft, "demand.value": demand})
    page.set({f"{view}-opened.data": {}})
    checked = page["checked.data"]
    page.set({f"{view}-case.data": checked["day_case"] or checked["case"]})
    page.set({"share-request.data": {"draft": draft, "view": view, "schedule": page[f"{view}-plan.data"]}})
    return page


@pytest.mark.parametrize(
    ("view", "demand"), [("day", ""), ("day-map", ""), ("day-what-if", ""), ("day", "5000")]
)
def test_the_day_is_scheduled_and_shared_and_no_hour_is_invented(view, demand, monkeypatch):
    monkeypatch.setattr("eld_ui.report.plotly_script", str)
    page = visit(view, demand)
    assert f"{schedule(CASE).cost:.2f} $" in page.words(f"view-{view}")
    assert bool(page["checked.data"]["case"]) == bool(demand)  # what the views of one hour get

    reader = Page()
    reader.set({"visit.data": {"link": page["share-fragment.data"]}})
    opened = reader["incoming.data"]["then"]["draft"]
    assert (opened["demand"], opened["day"]) == (demand, draft_from_case(CASE)["day"])
    page.click("report")
    assert f'id="day-cost">{schedule(CASE).cost:.2f} $' in page["report-page.data"]
    assert "<h2>Result" not in page["report-page.data"]


def test_a_view_of_one_hour_still_needs_the_demand_for_its_link():
    page = Page()
    page.set({"share-request.data": {"draft": draft_from_case(CASE) | {"demand": ""}, "view": "search"}})
    assert "Demand: is empty" in page.words("share-problems")


def test_loading_a_changed_day_leaves_the_box_empty():
    page = visit("day-what-if", "")
    page.click("day-what-if-load")
    assert page["incoming.data"]["draft"]["demand"] == ""


def test_the_report_says_that_times_and_step_disagree(monkeypatch):
    monkeypatch.setattr("eld_ui.report.plotly_script", str)
    page = visit("day", "", CASE.replace(day=dict(CASE.day) | {"times": ["0:00", "0:30", "1:00"]}))
    page.click("report")
    for words in (page.words("day-summary"), page["report-page.data"]):
        assert "the times are 30 minutes apart" in words
