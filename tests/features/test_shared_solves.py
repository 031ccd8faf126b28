"""One visitor's answer to Solve may serve the next, but only if it is theirs in every respect."""

from eld_core import load_case
from eld_ui.jobs import Job
from eld_ui.shell.solving import solve_request
from eld_ui.state.draft import draft_from_case
from eld_ui.state.settings import DEFAULTS

EKE_3 = load_case("eke-3")


def press(case, serial=1, job=None, **settings):
    request = {"draft": draft_from_case(case), "settings": DEFAULTS | settings, "serial": serial}
    _, solution, answered, _, _, _, facts, *shown = solve_request(job or Job(35), request)
    assert answered == serial
    return facts, (solution, shown)


def test_a_reused_answer_is_the_same_and_says_whose_times_it_gives():
    case = EKE_3.replace(demand_mw=612.5)
    (facts, shown), (later_facts, later_shown) = press(case), press(case, serial=7)
    assert "reused" not in facts
    assert later_facts == f"{facts} · reused from earlier"
    assert repr(later_shown) == repr(shown)
    assert "reused" not in press(case, seed="5")[0]


def test_names_do_not_pass_to_another_visitor():
    case = EKE_3.replace(demand_mw=613.5)
    assert "Secret" in repr(press(case.replace_unit(0, name="Secret").replace(note="Secret")))
    assert "Secret" not in repr(press(case))


def test_a_run_that_was_stopped_is_not_reused():
    case, cancelled = load_case("sinha-13").replace(demand_mw=1801.5), Job(35)
    cancelled.stop = "cancelled"
    assert "Stopped (cancelled)" in press(case, job=cancelled, method="filled-valve")[0]
    facts, _ = press(case, method="filled-valve")
    assert not any(word in facts for word in ("Stopped", "reused"))
    for _ in range(2):
        facts, _ = press(case, method="filled-valve", time_limit="0")
        assert ("Stopped (time limit)" in facts, "reused" in facts) == (True, False)
