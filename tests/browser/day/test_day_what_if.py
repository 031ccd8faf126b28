"""Two days compared in the browser, against SCIP on days that are edited here."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import LinearConstraint, minimize

from eld_core import Case, load_case, schedule
from eld_ui.state.draft import case_from_draft
from tests.browser.test_sharing import report, share
from tests.support.oracles import brute_force, reference
from tests.support.oracles.day_scip import run_scip_day

WOOD = load_case("wood-4").to_dict()
BATTERY = {"name": "Battery", "power_mw": 40, "energy_mwh": 160, "efficiency": 0.9, "initial_mwh": 80}
STORING = WOOD | {"day": WOOD["day"] | {"storage": [BATTERY]}}


def optimum(case, commitment=None):
    proof = run_scip_day(Case.from_dict(case), 60, commitment=commitment)
    assert proof.finished
    return proof.cost


def smooth_optimum(case):
    """Without its ripple the day is a convex program, which a local method solves."""
    smooth = case | {"units": [unit | {"valve_amp": 0} for unit in case["units"]]}
    demand = np.array(case["day"]["demand_mw"])
    periods, column = np.eye(len(demand)), lambda key: np.array([unit[key] for unit in case["units"]])
    ramps = np.tile(column("ramp_up"), len(demand) - 1)
    found = minimize(
        lambda outputs: sum(reference.cost(smooth, row) for row in outputs.reshape(-1, 3)),
        np.outer(demand, column("pmax") / column("pmax").sum()).ravel(),
        jac=lambda outputs: (column("c1") + 2 * column("c2") * outputs.reshape(-1, 3)).ravel(),
        bounds=list(zip(column("pmin"), column("pmax"), strict=True)) * len(demand),
        constraints=[
            LinearConstraint(np.kron(periods, np.ones(3)), demand, demand),
            LinearConstraint(np.kron(np.diff(periods, axis=0), np.eye(3)), -ramps, ramps),
        ],
        method="SLSQP",
    )
    return found.fun


def figures(locator):
    return [float(number) for number in re.findall(r"[-+]?\d+\.\d\d", locator.text_content())]


def pick(dash, change):
    dash["day-what-if-change"].get_by_text(change, exact=True).click(force=True)


def expect_difference(dash, title, before, after):
    expect(dash["day-what-if-title"]).to_have_text(f"The day {title}")
    assert figures(dash["day-what-if-difference"]) == pytest.approx(
        [optimum(after) - optimum(before)], abs=0.1
    )


def held(dash):
    return case_from_draft(dash.page.evaluate("lab.draft.state.draft"))


def test_a_day_is_changed_compared_loaded_and_compared_with_its_pin(visit):
    dash = visit(STORING, "day-what-if")
    more = STORING | {"day": STORING["day"] | {"demand_mw": [1.05 * mw for mw in WOOD["day"]["demand_mw"]]}}
    expect_difference(dash, "with the demand up 5%", STORING, more)
    assert held(dash).day.demand_mw[0] == 450
    shifts = dash.traces("day-what-if-outputs")
    assert sum(trace["y"][2] for trace in shifts) == pytest.approx(30, abs=0.01)

    dash["day-what-if-demand"].fill("lots")
    expect(dash["day-what-if-summary"]).to_contain_text("Demand, change in %")
    pick(dash, "A unit out")
    expect(dash["day-what-if-after"]).to_have_text("impossible")
    expect(dash["day-what-if-summary"]).to_contain_text(
        re.compile("period 8.* needs 500 MW, and at most 430")
    )
    dash.choose("day-what-if-unit", "G4")
    expect_difference(dash, "with G4 out from 04:00", STORING, brute_force.edited(STORING, 3, out=[[5, 8]]))

    pick(dash, "Battery")
    expect_difference(dash, "without “Battery”", STORING, WOOD)
    totals = {row["Of the day"]: row for row in dash.table("day-what-if-split")}
    assert totals["Starts, $"]["Then"] == pytest.approx(350 + 170 + 0.02)  # G1 cold, G2 hot and G4 cold
    first = dash.table("day-what-if-sources")[0]
    assert (first["Unit"], first["Then, MWh"], first["Hours on then"]) == ("G1", pytest.approx(180), 4)

    dash.go("What if", "Scenarios")
    dash["scenarios-name"].fill("Stored")
    dash["scenarios-pin"].click()
    expect(dash["scenarios-pins"]).to_contain_text("Stored")
    dash.go("Day", "Changes")
    dash["day-what-if-load"].click()
    expect(dash["day-cost"]).to_have_text("74004.64 $")
    dash.go("Day", "Changes")
    pick(dash, "Pinned")
    expect_difference(dash, "as it was opened", WOOD, STORING)
    dash.choose("day-what-if-pin", "Stored")
    expect_difference(dash, "of “Stored”", WOOD, STORING)
    assert [row["Unit"] for row in dash.table("day-what-if-inputs")] == ["Battery"]

    reader = visit()
    reader.page.goto(share(dash))
    expect_difference(reader, "of “Stored”", WOOD, STORING)
    assert dash["day-what-if-sentence"].text_content() in report(dash)
    dash["undo"].click()
    expect(dash["day-what-if-sentence"]).to_have_text("The two days have the same inputs.")
    assert held(dash).day.storage[0].power_mw == 40

    pick(dash, "The forecast is wrong")
    dash["day-what-if-demand-error"].fill("12")
    dash["day-what-if-unserved-price"].fill("900")
    expect(dash["day-what-if-terms"]).to_contain_text("counted at 900 $/MWh")
    actual = {"demand_mw": [1.12 * mw for mw in WOOD["day"]["demand_mw"]], "unserved_price": 900}
    actual = STORING | {"day": STORING["day"] | actual}
    kept = optimum(actual, schedule(Case.from_dict(STORING)).on)
    reader.page.goto(share(dash))
    for page in (dash, reader):
        expect(page["day-what-if-terms"]).to_contain_text("counted at 900 $/MWh")
        shown = [*figures(page["day-what-if-after"]), *figures(page["day-what-if-difference"])]
        assert shown == pytest.approx([kept, kept - optimum(actual)], abs=0.2)
    assert figures(dash["day-what-if-unserved"])[0] > 0
    reported = report(dash)
    assert dash["day-what-if-sentence"].text_content() in reported and "Per MWh served" in reported


def test_the_ramps_and_the_ripple_are_priced_and_a_stopped_comparison_gives_a_range(visit):
    case, best = load_case("eke-3-day").to_dict(), 200045.10
    dash = visit("eke-3-day", "day-what-if")
    dash["day-what-if-run"].click()
    expect(dash["day-what-if-rules"]).to_contain_text(re.compile(r"ramps cost \d.*ripple costs \d"))
    alone = sum(brute_force.optimum(case, demand)[0] for demand in case["day"]["demand_mw"])
    assert figures(dash["day-what-if-rules"]) == pytest.approx(
        [best - alone, best - smooth_optimum(case)], abs=0.2
    )

    expect(dash["day-what-if-after"]).to_be_visible()
    pick(dash, "Battery")  # storage beside ripple is slow to prove
    expect(dash["day-what-if-status"]).to_contain_text("The other day: Cost")
    dash["day-what-if-cancel"].click()
    expect(dash["day-what-if-title"]).to_have_text("The day with a battery of 100 MW")
    expect(dash["day-what-if-summary"]).to_contain_text("Stopped early")
    low, high = figures(dash["day-what-if-difference"])
    assert low < figures(dash["day-what-if-after"])[0] - best <= high + 0.01
