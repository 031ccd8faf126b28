"""The lessons, walked as a student would, and what a lecturer does with them."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from eld_core import load_case, schedule, solve
from tests.support.accessibility import serious_barriers
from tests.support.settling import SETTLED


def at_step(dash, name, number):
    expect(dash["lesson"]).to_have_attribute("data-step", f"{name} {number}")
    dash.page.wait_for_timeout(400)
    dash.page.wait_for_function(f"() => ({SETTLED})() && !lab.freshness.isWorking()")


def answer(number):
    def type_it(dash):
        for text, verdict in ((f"{number + 50}", "Not yet"), (f"{number:.2f}".replace(".", ","), "Right")):
            dash["lesson-answer"].fill(text)
            dash["lesson-answer"].press("Enter")
            expect(dash["lesson-verdict"]).to_contain_text(verdict)

    return type_it


def drag_dot(output):
    def drag(dash):
        plot = "lab.chart.plot('by-hand-chart')"
        dash.traces("by-hand-chart", "You")
        dash["by-hand-chart"].scroll_into_view_if_needed()
        box = dash["by-hand-chart"].bounding_box()
        x = dash.page.evaluate(f"{plot}._fullLayout.xaxis._offset + {plot}._fullLayout.xaxis.l2p({output})")
        dash.page.mouse.move(box["x"] + box["width"] / 3, y := box["y"] + 0.8 * box["height"])
        dash.page.mouse.down()
        dash.page.mouse.move(box["x"] + x, y, steps=3)
        dash.page.mouse.up()

    return drag


def slide_to_end(place):
    return lambda dash: dash[place].get_by_role("slider").last.press("End")


def step_through(dash):
    for number in range(2, 12):
        dash["how-next"].click()
        expect(dash["how-count"]).to_contain_text(f"Move {number} ")


def click_lane(dash):
    dash["day-picture"].focus()
    for key in ["ArrowRight"] * 5 + ["ArrowDown"]:
        dash.page.keyboard.press(key)


def shorten_rest(dash):
    expect(dash.cell(1, "min_down_h")).to_be_in_viewport()
    dash.type_in(1, "min_down_h", "2")


def raise_limit(dash):
    dash["network-choice"].select_option(label="Line 4-5")
    dash["network-slider"].press("End")


def actions_of(name):
    eke, wood = load_case("eke-3"), load_case("wood-4")
    if name == "hour":
        stuck = solve(eke, "descent", start=[560, 160, 130], polish=False).cost
        return [
            *map(drag_dot, (400, 300, 251)),
            step_through,
            slide_to_end("view-ripple"),
            answer(8760e-6 * (stuck - solve(eke).cost)),
            answer(4),
            lambda dash: dash.choose("filled-minimum", "5 ·"),
            slide_to_end("proof-scene"),
            answer(300 * (50 - 22) + 100 * (50 - 28)),
            lambda dash: dash["demand"].fill("900"),
        ]
    if name == "day":
        alone = sum(solve(wood, demand=mw).cost for mw in wood.day.demand_mw)
        return [
            answer(alone),
            answer(schedule(wood).cost - alone),
            click_lane,
            shorten_rest,
            slide_to_end("day-map-stage"),
            answer(schedule(load_case("island-8")).cost),
            lambda dash: dash["day-what-if-change"].get_by_role("radio", name="Battery").click(),
        ]
    return [
        answer(np.ptp(solve(load_case("pjm-5")).bus_prices)),
        lambda dash: dash.page.locator('.bus[data-bus="3"]').click(),
        raise_limit,
        lambda dash: dash["network-secure"].click(),
        slide_to_end("line-limit"),
    ]


@pytest.mark.slow(seconds=30)
@pytest.mark.parametrize(
    ("name", "size"), [("hour", (1366, 768)), ("day", (390, 844)), ("network", (390, 844))]
)
def test_a_lesson_is_walked_to_its_end(visit, name, size):
    dash, actions = visit(view=f"lesson/{name}", size=size), actions_of(name)
    for number, act in enumerate(actions, 1):
        at_step(dash, name, number)
        expect(dash["lesson-verdict"]).to_be_empty()
        act(dash)
        expect(dash["lesson"]).to_have_attribute("data-verdict", "right")
        if number == len(actions):
            expect(dash["lesson-next"]).to_have_text("Finish" if name == "network" else "Next lesson")
            assert serious_barriers(dash.page, "#lesson") == []
        dash["lesson-next"].click()
    if name == "network":
        expect(dash["lesson"]).to_be_hidden()
        expect(dash["case-picker"]).to_contain_text("eke-3")


def test_a_visitor_who_wanders_off_can_return_to_the_step(visit):
    dash = visit(view="lesson/hour/7", size=(390, 844))
    at_step(dash, "hour", 7)
    expect(dash["landscape"]).to_be_in_viewport(ratio=0.9)
    expect(dash["lesson-return"]).to_be_hidden()
    answer(4)(dash)
    dash.go("Audit")
    dash["lesson-return"].click()
    expect(dash["view-search"]).to_be_visible()
    dash["lesson-next"].click()
    expect(dash["lesson-step"]).to_contain_text("7 of 11 ✓")


def test_a_lesson_costs_the_visitor_nothing(visit):
    dash = visit(view="curves")
    dash["demand"].fill("901")
    expect(dash["curves-answer"]).to_contain_text("901 MW")
    dash["start-here"].click()
    at_step(dash, "hour", 1)
    dash["lesson-step"].select_option("10")
    at_step(dash, "hour", 11)
    expect(dash["undo"]).to_be_disabled()
    dash["demand"].fill("800")
    dash.page.reload()
    at_step(dash, "hour", 11)
    lesson, dash.page = dash.page, dash.page.context.new_page()
    expect(dash.start(view="how")["demand"]).to_have_value("901")
    dash.page = lesson
    dash["lesson-close"].click()
    expect(dash["demand"]).to_have_value("901")
    assert (
        dash.page.evaluate("Object.keys(localStorage).filter((key) => key.includes('my-case')).length") == 1
    )

    dash["start-here"].click()
    at_step(dash, "hour", 11)
    dash.choose("case-picker", "gaing-6")
    expect(dash["lesson"]).to_be_hidden()
    for demand in ("901", "850"):
        dash["undo"].click()
        expect(dash["demand"]).to_have_value(demand)


def test_a_lesson_neither_uses_nor_changes_the_visitors_controls(visit):
    dash, own = visit(view="profile"), "700\n800\n"
    dash["profile-text"].fill(own)
    dash["start-here"].click()
    at_step(dash, "hour", 1)
    dash["lesson-step"].select_option("4")
    at_step(dash, "hour", 5)
    dash["lesson-choice"].select_option("day")
    at_step(dash, "day", 1)
    expect(dash["view-profile"]).to_contain_text("72688.84")
    dash["lesson-close"].click()
    expect(dash["profile-text"]).to_have_value(own)
    dash.go("Landscape", "Ripple")
    expect(dash["ripple-cost"]).to_contain_text("8234.07")
    dash["start-here"].click()
    at_step(dash, "day", 1)
    dash.page.reload()
    at_step(dash, "day", 1)
    dash["lesson-close"].click()
    expect(dash["profile-text"]).to_have_value(own)


def shared_link(dash):
    expect(dash["copy-link"]).to_be_enabled()
    dash.page.wait_for_function(SETTLED)
    return dash["share-link"].input_value()


def test_a_lecturer_changes_a_lesson_and_shares_a_step_of_it(visit, tmp_path):
    dash = visit(view="lesson/network")
    at_step(dash, "network", 1)
    with dash.page.expect_download() as caught:
        dash["lesson-choice"].select_option("/copy")
    text = caught.value.path().read_text("utf-8").replace("Power travels", "<b>Strom</b> travels")
    for content, place, words in (
        (text.replace("within", "witihn", 1), "page-message", "Step 1, witihn"),
        (text, "lesson-say", "<b>Strom</b> travels"),
    ):
        (tmp_path / "mine.toml").write_text(content, "utf-8")
        with dash.page.expect_file_chooser() as chooser:
            dash["lesson-choice"].select_option("/open")
        chooser.value.set_files(tmp_path / "mine.toml")
        expect(dash[place]).to_contain_text(words)
    dash["lesson-next"].click()
    at_step(dash, "null", 2)
    dash["share"].click()
    reader = visit("wood-3")
    reader.page.goto(shared_link(dash))
    at_step(reader, "null", 2)
    reader["lesson-back"].click()
    expect(reader["lesson-say"]).to_contain_text("Strom")
    reader["lesson-close"].click()
    reader.expect_cost("8194.36")


def test_a_link_carries_a_question_with_its_case(visit):
    dash, reader = visit("wood-3", "incremental"), visit()
    dash["share"].click()
    plain = shared_link(dash)
    dash.page.get_by_text("Add a question").click()
    dash["share-answer"].fill("9.148")
    dash["share-question"].fill("What is λ?")
    expect(dash["share-link"]).not_to_have_value(plain)
    dash.page.wait_for_timeout(500)
    reader.page.goto(shared_link(dash))
    expect(reader["lesson-say"]).to_have_text("What is λ?")
    expect(reader["incremental-lambda"]).to_contain_text("9.148")
    answer(9.148)(reader)
    reader["lesson-close"].click()
    expect(reader["case-picker"]).to_contain_text("wood-3")


def test_stepped_offers_are_typed_and_cleared(visit):
    dash = visit(view="merit")
    expect(dash["merit-price"]).to_have_text("9.173 $/MWh")
    dash.page.get_by_text("Type stepped offers").click()
    dash["merit-offers"].fill("Hydro: 500 at 5\nGas: 200 at 30; 400 at 4S")
    dash["merit-take"].click()
    expect(dash["merit-problems"]).to_contain_text("Line 2, “Gas”")
    dash["merit-offers"].fill("Hydro: 500 at 5\nGas: 200 at 30; 400 at 45")
    dash["merit-take"].click()
    expect(dash["merit-price"]).to_have_text("45.000 $/MWh")
    assert [row["Profit, $/h"] for row in dash.table("merit-table")] == pytest.approx([20000, 3000], abs=0.01)


def test_no_view_of_the_first_case_opens_without_a_picture(visit):
    dash = visit()
    for group, view, chart in (
        ("Landscape", "Basins", "basins-filled"),
        ("Compare", None, "compare-convergence"),
        ("What if", "Emission", "tradeoff-preview"),
        ("Day", "Schedule", "day-preview"),
        ("Day", "Changes", "day-what-if-preview"),
        ("Day", "Cost map", "day-map-preview"),
        ("Network", None, "network-preview"),
    ):
        dash.go(group, view)
        expect(dash[chart].locator(".trace, .hm").first).to_be_attached()


def test_help_is_served_with_its_pictures(visit):
    dash = visit()
    with dash.page.expect_popup() as opened:
        dash["help"].click()
    manual = opened.value
    manual.wait_for_function(
        "document.images.length > 2 && [...document.images].every((each) => each.naturalWidth)"
    )
    assert serious_barriers(manual, None) == []
    manual.get_by_role("navigation").get_by_role("link", name="Teaching").click()
    expect(manual).to_have_title(re.compile("^Teaching"))
