"""Every view, its link and its report, on every kind of case in tests/crossing/kinds.py."""

import html
import json
import re

import pytest

from eld_core import CaseError, solve
from eld_core.solvers.exact import run as exact
from eld_ui.shell.catalogue import FIRST_VIEW, GROUPS, VIEWS
from eld_ui.state.draft import case_from_draft, draft_from_case
from eld_ui.state.settings import DEFAULTS, settings_for
from tests.crossing.kinds import KINDS
from tests.crossing.page import Page

# Other than the usual values, so that a link has something to lose; and small, so that the test is quick.
CONTROLS = {
    "search": {"show-probes": ["on"]},
    "filled": {"filled-shown": "cost"},
    "tree": {"tree-limit": 15},
    "basins": {"basins-starts": 400},
    "compare": {"compare-runs": "2", "compare-budget": "200", "compare-scipy": [], "compare-pymoo": []},
    "sweep": {"sweep-points": "3"},
    "tradeoff": {"tradeoff-points": "3"},
    "profile": {"profile-text": "70\n85"},
}
SHOW_THE_SOLVE = ("search", "filled", "tree")
SHOW_THE_OPTIMUM = ("ripple", "proof", "curves", "incremental", "merit", "live", "outages", "scenarios")


class Visit(Page):
    """Does for one view what the page's scripts do."""

    def __init__(self, kind, view):
        super().__init__(cancelling=kind.cancelled)
        self.view, self.draft = view, draft_from_case(kind.case)
        self.origin = kind.origin or self.draft
        self.settings = DEFAULTS | settings_for(kind.case, None) | {"seed": "3"}
        self.set({"draft.data": self.draft})
        open_view(self, view, CONTROLS.get(view, {}))
        self.set({f"{view}-case.data": self["checked.data"]["case"]})
        STEPS.get(view, lambda visit: None)(self)

    def share(self):
        stopped = (self[f"{self.view}-last-run.data"] or {}).get("stopped")
        request = {"draft": self.draft, "settings": self.settings, "view": self.view, "stopped": stopped}
        origin = self.origin if self.view in ("live", "scenarios") else None
        self.cancelling = False
        request["schedule"] = self[f"{self.view}-plan.data"]
        self.set(
            {"share-request.data": request | {"controls": controls_of(self, self.view), "origin": origin}}
        )

    def said(self):
        """With the rail's words, for a view that leaves it to the rail to say why there is no solve."""
        places = [f"view-{self.view}", *(["problems"] if self.view in SHOW_THE_SOLVE else [])]
        return " ".join([*map(self.words, places), *self.refusals])

    def results(self):
        """The tables, figures and replays in the view that are not empty."""
        held = [props.get("data") for props in self.shown(f"view-{self.view}")]
        parts = ("rows", "data", "scenes", "tree", "periods")
        return [data for data in held if isinstance(data, dict) and any(map(data.get, parts))]


def open_view(page, view, controls):
    if view == FIRST_VIEW:
        page.set({_property(control): value for control, value in controls.items()})
    else:
        page.set({f"{view}-opened.data": controls})


def controls_of(page, view):
    return {control: page[_property(control)] for control in VIEWS[view].controls}


def _property(control):
    return control if "." in control else f"{control}.value"


def press_solve(visit):
    visit.set({"request.data": {"draft": visit.draft, "settings": visit.settings}})
    if visit.view != FIRST_VIEW:
        visit.set({f"{visit.view}-solution.data": visit["solution.data"]})


def press_run(visit):
    visit.click(f"{visit.view}-run")


def follow_live(visit):
    visit.set({"live-request.data": {"draft": visit.draft, "origin": visit.origin}})
    answer = visit["live-answer.data"]
    visit.set({f"live-{name}.children": text for name, text in answer["texts"].items()})
    visit.set({"live-chart-figure.data": answer["figure"], "live-table-data.data": answer["table"]})


def list_scenarios(visit):
    visit.set({"scenarios-request.data": {"action": "list"}})
    kept = visit["scenarios-reply.data"]["document"]
    visit.set({"scenarios-origin.data": visit.origin, "scenarios-kept.data": kept})


def ask_audit(visit):
    dispatch = ", ".join(unit["pmin"] for unit in visit.draft["units"])
    visit.set({"audit-asked.data": {"case": visit["audit-case.data"], "dispatch": dispatch}})


# What a view needs besides the case, from its script or from the visitor.
STEPS = {
    **dict.fromkeys(SHOW_THE_SOLVE, press_solve),
    **dict.fromkeys(("basins", "compare"), press_run),
    "live": follow_live,
    "scenarios": list_scenarios,
    "audit": ask_audit,
}


def text_of(page, start, end):
    """Of the part of a report between two marks."""
    part = page[page.index(start) + len(start) :].partition(end)[0]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", part)).split())


def has_number(text, number):
    return any(abs(float(found) - number) < 0.0051 for found in re.findall(r"\d+\.\d+", text))


def optimum_of(case):
    try:
        return solve(case).cost
    except CaseError:
        return None


def check_view(visit, kind):
    assert "demand_mw" not in visit.said()  # the page calls it Demand
    if visit.view in kind.refusals:
        assert kind.refusals[visit.view] in visit.said()
        return
    assert visit.results(), visit.said()
    assert not visit.refusals
    assert [
        props for props in visit.shown(f"view-{visit.view}") if props.get("className") == "notice bad"
    ] == []


def check_claims(visit, kind, optimum):
    """Nothing unproven is called optimal, and what is called so is."""
    if kind.cancelled:
        assert "proven optimal" not in visit.from_jobs.lower()
    elif visit.view in SHOW_THE_OPTIMUM and visit.view not in kind.refusals and optimum:
        assert has_number(visit.said(), optimum)
    if visit["verdict.children"] and not kind.cancelled:
        is_least = has_number(visit["total-cost.children"], optimum)
        assert (visit["verdict.children"] == "proven optimal") == is_least


def check_link(visit, kind):
    assert visit["share-problems.children"] is None
    reader = Page()
    reader.set({"visit.data": {"link": visit["share-fragment.data"]}})
    opened = reader["incoming.data"]["then"]
    assert case_from_draft(opened["draft"]) == case_from_draft(visit.draft)
    assert (opened["view"], opened["settings"]) == (visit.view, visit.settings)
    if visit.view in ("live", "scenarios") and visit.origin["demand"]:
        assert opened["origin"] == visit.origin
    open_view(reader, visit.view, opened["controls"])
    assert controls_of(reader, visit.view) == controls_of(visit, visit.view)
    assert controls_of(reader, visit.view).items() >= CONTROLS.get(visit.view, {}).items()


def check_report(visit, kind, optimum):
    """The server's part of it. The browser tests see to the copy of the view that report.js adds."""
    visit.refusals.clear()
    visit.click("report")
    page = visit["report-page.data"]
    assert page, visit.refusals
    inputs = text_of(page, 'id="inputs">', "<details>")
    assert [words for words in kind.inputs if words not in inputs] == []
    assert json.loads(text_of(page, 'id="case-file">', "</code>")) == case_from_draft(visit.draft).to_dict()
    if visit.view in (view.key for view in GROUPS["Day"]):
        assert "<h2>Result" not in page
        assert ('id="day-page"' in page) == bool(visit["share-request.data"]["schedule"])
        return
    result = text_of(page, "<h2>Result", "<h2")
    if visit["verdict.children"]:
        for name in ("total-cost", "verdict"):
            assert text_of(page, f'id="{name}">', "<") == visit[f"{name}.children"]
        assert visit["result-facts.children"].partition(" · reused")[0] in result
    elif visit["share-request.data"]["stopped"]:
        assert ("has not been solved" in result, "/h" in result) == (True, False)
    elif optimum is None:
        assert "There is no dispatch" in result
    else:
        assert has_number(text_of(page, 'id="total-cost">', "<"), optimum)
        assert text_of(page, 'id="verdict">', "<") == "proven optimal"


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_view_its_link_and_its_report(kind, view, monkeypatch):
    monkeypatch.setattr("eld_ui.report.plotly_script", str)  # megabytes that are the same in every report
    optimum = optimum_of(kind.case)
    if kind.cancelled:  # or so small a proof would end before it first looks for Cancel
        monkeypatch.setattr(exact, "FIRST_SLICE", 1)
    visit = Visit(kind, view)
    check_view(visit, kind)
    check_claims(visit, kind, optimum)
    visit.share()
    check_link(visit, kind)
    check_report(visit, kind, optimum)
