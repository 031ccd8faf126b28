"""The day as part of the case: typed, pasted, dropped, dragged, made up, kept and shared."""

import json

import pytest
from playwright.sync_api import expect

from eld_core import Case, load_case
from eld_ui.state.draft import case_from_draft
from tests.support.oracles import brute_force
from tests.support.settling import SETTLED

ISLAND, EKE = load_case("island-8"), load_case("eke-3")
PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def held(dash):
    return case_from_draft(dash.page.evaluate("lab.draft.state.draft"))


def period(dash, row, field="demand_mw"):
    return dash.cell(row, field, "period-table")


def on_curve(dash, period_index, megawatts, periods):
    box = dash["demand-curve"].bounding_box()
    top = float(dash.page.locator(".curve-scale").inner_text().removesuffix(" MW"))
    return box["x"] + box["width"] * (period_index + 0.5) / periods, box["y"] + box["height"] * (
        1 - megawatts / top
    )


def test_the_island_s_day_is_edited_undone_kept_shared_and_pinned(visit):
    dash = visit("island-8", "scenarios")
    dash["scenarios-pin"].click()
    expect(dash["scenarios-a"]).to_contain_text("Scenario 1")
    dash.page.locator('[data-sheet="day"]').click()
    dash.type_in(1, "demand_mw", "much", "period-table")
    expect(period(dash, 1)).to_contain_class("bad")
    expect(dash["problems"]).to_contain_text("Period 2, demand: “much” is not a number")
    dash.type_in(1, "demand_mw", "13,5", "period-table")
    period(dash, 0, "renewable_mw").click()
    dash.page.evaluate(PASTE, "1\t0.5\r\n2\t0.25\r\n")
    expect(period(dash, 1, "reserve_mw")).to_have_text("0.25")
    dash.page.get_by_label("Reserve share").fill("15%")
    typed = dict(ISLAND.day) | {
        "demand_mw": (14, 13.5, *ISLAND.day.demand_mw[2:]),
        "renewable_mw": (1, 2, *ISLAND.day.renewable_mw[2:]),
        "reserve_mw": (0.5, 0.25, *[0] * 22),
        "reserve_share": 0.15,
    }
    assert held(dash) == ISLAND.replace(day=typed)

    dash.page.mouse.move(*on_curve(dash, 10, 20, 24))
    dash.page.mouse.down()
    dash.page.mouse.move(*on_curve(dash, 13, 26, 24))
    dash.page.mouse.up()
    dragged = held(dash).day.demand_mw
    assert dragged[10:14] == pytest.approx([20, 22, 24, 26], abs=0.4)
    assert dragged[:10] + dragged[14:] == typed["demand_mw"][:10] + typed["demand_mw"][14:]
    dash["undo"].click()
    assert held(dash) == ISLAND.replace(day=typed)

    dash.page.locator('[data-day-sheet="storage"]').click()
    dash["add-store"].click()
    dash.type_in(1, "initial_mwh", "99", "store-table")
    expect(dash.cell(1, "initial_mwh", "store-table")).to_contain_class("bad")
    dash.type_in(1, "initial_mwh", "2", "store-table")
    dash.cell(0, "name", "store-table").click()
    dash["remove-store"].click()
    store = {"name": "S2", "power_mw": 3, "energy_mwh": 6, "efficiency": 0.9, "initial_mwh": 2}
    edited = ISLAND.replace(day=typed | {"storage": [store]})
    expect(dash["scenarios-day"]).to_contain_text(
        "demand higher in period 2 (+0.5 MWh); wind and solar higher"
    )
    expect(dash["scenarios-day"]).to_contain_text("reserve share 0.1 → 0.15; S2 changed.")

    dash.page.reload()
    dash["save-file"].click()
    assert Case.from_dict(json.loads(dash.download(dash["save-json"]).read_bytes())) == edited
    dash.page.keyboard.press("Escape")
    dash["share"].click()
    expect(dash["share-link"]).not_to_have_value("")
    link = dash["share-link"].input_value()
    dash.page.keyboard.press("Escape")
    dash.page.get_by_label("Load Scenario 1").click()
    expect(dash["case-source"]).not_to_contain_text("Edited")
    assert held(dash) == ISLAND
    dash.page.goto(link)
    expect(dash["case-source"]).to_contain_text("Edited")
    assert held(dash) == edited


def test_a_plain_case_gets_a_made_up_day_and_then_its_own(visit):
    def cost(step_h, *loads):
        return f"{step_h * sum(brute_force.optimum(EKE.to_dict(), load)[0] for load in loads):.2f} $"

    dash = visit("eke-3", "day")
    dash["demand"].fill("")  # the day's views do without it
    dash["view-day"].get_by_text("Use a made-up day").click()
    expect(dash["day-length"]).to_have_text("Made up · 24 periods")
    expect(dash["view-day"]).to_contain_text("This day is made up")
    expect(dash["case-source"]).to_contain_text("The day is made up")

    dash.page.evaluate(DROP, ["monday.csv", "time,load,hydro\n08:00,900,50\n08:30,750,50"])
    expect(dash["open-message"]).to_contain_text("“hydro” seems to matter")
    dash.point("B1:C3", "demand")
    dash["open-confirm"].click()
    expect(dash["day-cost"]).to_have_text(cost(0.5, 950, 800))
    expect(dash["case-source"]).not_to_contain_text("made up")

    dash["add-period"].click()
    expect(period(dash, 2, "times")).to_have_text("09:00")
    period(dash, 0).click()
    dash["remove-period"].click()
    expect(dash["day-cost"]).to_have_text(cost(0.5, 800, 800))

    dash["open-day"].click()
    with dash.page.expect_file_chooser() as chooser:
        dash["choose-file"].click()
    chooser.value.set_files({"name": "two.txt", "mimeType": "text/plain", "buffer": b"850\n600"})
    expect(dash["day-cost"]).to_have_text(cost(1, 850, 600))

    dash.go("Units")
    expect(dash["case-invalid"]).to_be_visible()
    dash.go("Day")
    expect(dash["view-day"]).not_to_contain_class("outdated")
    dash["demand"].fill("850")
    dash["remove-day"].click()
    expect(dash["view-day"]).to_contain_text("This case has no day yet")
    assert held(dash) == EKE
    dash.page.evaluate(DROP, ["wood.json", json.dumps(load_case("wood-4").to_dict())])
    expect(dash["day-length"]).to_have_text("8 periods")


def test_a_year_is_shown_a_week_at_a_time_and_a_finger_draws_sideways_but_scrolls_up(visit):
    year = EKE.replace(day={"demand_mw": [500 + hour % 300 for hour in range(8760)]})
    dash = visit(year, "audit", size=(390, 844), has_touch=True)
    expect(dash["audit-dispatch"]).to_be_visible()  # the view arrives above the table, and moves its tabs
    dash.page.wait_for_function(SETTLED)
    dash.page.locator('[data-sheet="day"]').tap()
    expect(dash["day-length"]).to_have_text("8,760 periods")
    dash["day-page"].select_option(index=52)
    expect(period(dash, 0, "period")).to_have_text("8737")
    assert dash.page.evaluate("lab.grids.api('period-table').getDisplayedRowCount()") == 24

    dash["demand-curve"].scroll_into_view_if_needed()
    finger = dash.page.context.new_cdp_session(dash.page)

    def swipe(*places):
        touches = [[dict(zip("xy", on_curve(dash, *place, 24), strict=True))] for place in places]
        kinds = ["touchStart", *["touchMove"] * (len(places) - 1), "touchEnd"]
        for kind, points in zip(kinds, [*touches, []], strict=True):
            finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    swipe((2, 300), (3, 300), (4, 300))
    expect(period(dash, 2)).not_to_have_text("538")
    drawn = held(dash)
    changed = {hour: now for hour, now in enumerate(drawn.day.demand_mw) if now != year.day.demand_mw[hour]}
    assert changed == pytest.approx(dict.fromkeys((8738, 8739, 8740), 300), abs=12)

    scrolled = dash.page.evaluate("scrollY")
    swipe((10, 100), (10.2, 250), (10.5, 400), (11, 600))
    dash.page.wait_for_function("before => scrollY > before", arg=scrolled)
    assert held(dash) == drawn


def test_starts_emissions_and_the_cubic_term_are_a_click_away(visit):
    dash = visit("eke-3", "audit")
    expect(dash.page.locator("[data-sheet]:visible")).to_have_count(4)
    expect(dash["more-columns"]).to_be_hidden()
    dash["more-sheets"].click()
    expect(dash.cell(0, "c3")).to_have_count(0)
    dash["more-columns"].click()
    dash.type_in(0, "c3", "1e-6")
    dash.page.locator('[data-sheet="starts"]').click()
    dash.type_in(1, "start_cost", "40")
    dash.page.locator('[data-sheet="emissions"]').click()
    dash.page.get_by_label("Emission unit").fill("kg")
    expect(dash["unit-table"].locator('.ag-header-cell[col-id="e1"]')).to_contain_text("kg/MWh")
    dash.type_in(0, "e1", "2")
    price = dash.page.get_by_label("Emission price, $/kg")
    price.fill("dear")
    expect(price).to_have_attribute("aria-invalid", "true")
    price.fill("0,5")
    dash.page.get_by_label("Emission cap, kg/h").fill("900")
    expected = EKE.replace_unit(0, c3=1e-6, e1=2).replace_unit(1, start_cost=40)
    assert held(dash) == expected.replace(emission_unit="kg", emission_price=0.5, emission_cap=900)
