"""Lesson files, and the figures that ours quote."""

import re

import pytest

from eld_core import CaseError, audit, load_case, schedule, solve
from eld_ui import DOCS
from eld_ui.lessons import BUNDLED, FOLDER, bundled_lesson, read_lesson
from eld_ui.shell.catalogue import GROUPS, OF_LESSONS, TAB_OF, VIEWS
from eld_ui.shell.lesson import opened_step


def test_there_are_at_most_18_tabs():
    assert len(VIEWS) - len(TAB_OF) - len(GROUPS[OF_LESSONS]) <= 18
    labels = [view.label for view in VIEWS.values()]
    assert len(set(labels)) == len(labels) and "What if" not in labels


@pytest.mark.parametrize("name", BUNDLED)
def test_each_step_sets_a_case_and_a_view_and_asks_for_something(name):
    for index, step in enumerate(bundled_lesson(name).steps):
        opened = opened_step({"name": name, "step": index})
        assert opened["draft"] and opened["view"] and opened["lesson"]["borrows"]
        assert step.ask and step.then and (step.watch or step.answer is not None)


def test_the_remarks_of_the_lessons_are_true():
    def said(name, figure):
        return f"{figure:.2f}" in (FOLDER / f"{name}.toml").read_text("utf-8")

    wood, eke, pjm, island = map(load_case, ("wood-4", "eke-3-day", "pjm-5", "island-8"))
    assert said("day", schedule(wood).cost - schedule(wood.replace_unit("G2", min_down_h=2)).cost)
    assert said("day", schedule(eke).cost - sum(solve(eke, demand=mw).cost for mw in eke.day.demand_mw))
    without_battery = island.replace(day=dict(island.day) | {"storage": []})
    assert said("day", schedule(without_battery).cost - schedule(island).cost)
    assert said("network", solve(pjm.replace_network(secure=True)).cost - solve(pjm).cost)


def test_a_copy_saved_on_windows_reads_the_same():
    text = (FOLDER / "hour.toml").read_text("utf-8").replace("\n", "\r\n")
    assert read_lesson(text.encode("utf-8-sig")) == bundled_lesson("hour")


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ('sya = "x"', "Step 1, sya"),
        ('answer = "many"', "Step 1, answer"),
        ('watch = "total-cost"', "watch together with answer or contains"),
        ('sheet = "prices"', "Step 1, sheet: there is none called “prices”"),
        ('view = "surface"', "Step 1, view: there is none called “surface”"),
        ('case = "eke-9"', "Step 1, case: none is called"),
        ("case = { demand_mw = 5, units = [{ pmin = 9, pmax = 1, c0 = 0, c1 = 1, c2 = 0 }] }", "Step 1, G1"),
        ('view = "ripple"\ncontrols = { share = 1 }', "choose from ripple-share"),
        ("answer = 7,5", "line 4"),
    ],
)
def test_a_mistake_in_a_lesson_is_named(step, words):
    with pytest.raises(CaseError, match=words):
        lesson = read_lesson(f'title = "Mine"\n[[steps]]\nsay = "Look."\n{step}'.encode())
        opened_step({"lesson": lesson.model_dump()})


def test_the_manuals_lesson_and_exercises():
    page = (DOCS / "teaching.md").read_text("utf-8")
    [step] = read_lesson(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)[0].encode()).steps
    assert solve(load_case(step.case)).price == pytest.approx(step.answer, abs=step.within)
    eke, lossy, wood = map(load_case, ("eke-3", "eke-5", "wood-4"))
    answers = [
        solve(load_case("wood-3").replace_unit("G1", fuel_price=0.9)).cost,
        solve(eke, "lambda").cost - solve(eke).cost,
        solve(eke, demand=340).cost - solve(eke, demand=345).cost,
        audit(lossy, lossy.published[-1].dispatch).cost,
        schedule(wood).cost - schedule(wood.replace_unit("G1", min_up_h=1)).cost,
    ]
    assert [answer for answer in answers if f" {answer:.2f} $" not in page] == []
