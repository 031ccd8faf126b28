"""The method, the Solve button and the result, in the rail under the editor."""

import math
from typing import Any, NamedTuple

from dash import Input, Output, dcc, html, no_update

from eld_core.model.arrays.capacity import check_demand
from eld_core.model.arrays.system import build_uncut_system
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.solvers.methods import METHODS, OWN_METHODS, describe_option
from eld_core.solvers.protocol import Progress
from eld_core.studies.start_used import start_notice
from eld_core.studies.verdict import PROOF_SECONDS, solution_of, solve_and_judge
from eld_ui.features.landscape.figures.narration import facts
from eld_ui.features.landscape.search import pictures
from eld_ui.figures.methods import described, short_label
from eld_ui.figures.problems import PARAMETER_LABELS
from eld_ui.figures.text import money
from eld_ui.figures.verdict import judged_verdict
from eld_ui.jobs import Job, JobPanel
from eld_ui.jobs.encoded import Encoded
from eld_ui.jobs.queues import QUEUES
from eld_ui.shared_cache import SharedCache
from eld_ui.state.draft import case_from_draft
from eld_ui.state.settings import DEFAULTS, read_settings
from eld_ui.state.solution import pack_solve
from eld_ui.widgets.actions import action, on_change
from eld_ui.widgets.controls import field, notice, problem_list, select, text_box
from eld_ui.widgets.dispatch import dispatch_data
from eld_ui.widgets.pane import Pane
from eld_ui.widgets.ripple import label_by_ripple
from eld_ui.widgets.table import Table

_CAPPED = "Only the exact method can keep a cap on emission, so it solved this case."
_ON_NETWORK = "This method cannot keep the limits of lines, so the exact method solved this case."

panel = JobPanel("solve", queue="quick")
dispatch_table = Table("dispatch", visible_rows=40, wait_ms=50)
_answers = SharedCache(megabytes=30)


class _Answer(NamedTuple):
    """All that the page gets for a solve, in a form that can serve the next visitor who asks the same."""

    remark: str | None
    solution: Encoded
    cost: str
    verdict: str
    is_optimal: bool
    facts: str
    dispatch: Encoded
    pictures: Encoded
    is_finished: bool


def _quoted_label(method: str) -> str:
    return f"“{short_label(method, rippled=True)}”"


def layout() -> html.Div:
    methods = {name: METHODS[name].label for name in OWN_METHODS}
    parameters = [
        field("Function", select("function", {name: name for name in "GPQ"}, DEFAULTS["function"])),
        field("Polish", select("polish", {"on": "on", "off": "off"}, DEFAULTS["polish"])),
        *(
            field(label, text_box(name, DEFAULTS[name]), title=describe_option(name, _quoted_label))
            for name, label in PARAMETER_LABELS.items()
        ),
    ]
    controls = [
        field("Method", select("method", methods, DEFAULTS["method"]), "grow"),
        field("Start, MW", text_box("start", placeholder="random"), title="One output for each unit"),
        action("Solve", "solve", "Ctrl+Enter", "primary"),
    ]
    headline = [
        html.Div([html.Span("Total cost"), html.Strong("–", id="total-cost")], className="stat total"),
        html.Div([html.Span(id="verdict"), html.Span("stale: press Solve", id="stale")], className="badges"),
    ]
    result = [html.Div(headline, className="headline"), html.P(id="result-facts", className="hint")]
    enlarge = action("More rows", "enlarge-dispatch", "Gives the dispatch the room of the units' table")
    return html.Div(
        [
            html.Div(controls, className="row"),
            html.Details(
                [html.Summary("Advanced"), Pane(html.Div(parameters, className="parameters"), deferred=True)]
            ),
            panel.layout(),
            html.Div(id="solve-problems", role="alert"),
            action("Solve, and go to the result", "solve-from-table", class_name="primary"),
            html.Div(
                [html.Div(result, role="status"), dispatch_table.layout("Dispatch", enlarge)],
                className="result",
            ),
            *(
                dcc.Store(name)
                for name in ("request", "solution", "answered", "filled-solution", "tree-solution")
            ),
        ],
        className="solving",
    )


on_change("() => lab.solving.configured()", *(Input(name, "value") for name in DEFAULTS))
label_by_ripple("method", OWN_METHODS, lambda name, rippled: described(name, rippled=rippled).label)
on_change("key => lab.solving.answered(key)", Input("answered", "data"))


@panel.callback(
    Output("solve-problems", "children"),
    Output("solution", "data"),
    Output("answered", "data"),
    Output("total-cost", "children"),
    Output("verdict", "children"),
    Output("verdict", "className"),
    Output("result-facts", "children"),
    dispatch_table.output,
    Output("replay", "data"),
    Input("request", "data"),
    prevent_initial_call=True,
)
def solve_request(job: Job, request: Any) -> tuple[Any, ...]:
    request = request if isinstance(request, dict) else {}
    asked = [request.get(part) for part in ("draft", "settings", "picture")]
    try:
        answer, reused = _answers.fetch(
            asked,
            lambda: _answer(job, *asked),
            is_finished=lambda answer: answer.is_finished,
            cancelled=job.cancelled,
            patience=QUEUES["quick"].twin_wait,
        )
    except CaseError as error:  # the last result stays, marked as stale
        return problem_list(error.problems), *[no_update] * 8
    return (
        answer.remark and notice(answer.remark),
        answer.solution,
        request.get("serial"),
        answer.cost,
        answer.verdict,
        "good" if answer.is_optimal else "warn",
        answer.facts + (" · reused from earlier" if reused else ""),
        answer.dispatch,
        answer.pictures,
    )


def _why_exact(case: Case, method: str) -> str | None:
    """Why the exact method must stand in for the chosen one, if it must."""
    supports = METHODS[method].supports
    if case.emission_cap is not None and case.emits and "cap" not in supports:
        return _CAPPED
    return _ON_NETWORK if case.counted_network is not None and "network" not in supports else None


def _answer(job: Job, draft: object, settings: object, picture: object) -> _Answer:
    try:
        case = case_from_draft(draft)
        check_demand(build_uncut_system(case))
    except CaseError:  # the editor is already showing why
        raise CaseError("Not solved: mend the marked cells first.") from None
    method, options = read_settings(settings, case)
    if why_exact := _why_exact(case, method):
        method, options = "exact", options | {"start": None}
    limit = options["time_limit"] = min(options.get("time_limit", math.inf), job.time_limit - PROOF_SECONDS)

    def report(state: Progress) -> None:
        known = math.isfinite(state.best_cost)
        best = f", best so far {money(state.best_cost, case.currency)}" if known else ""
        job.progress(min(1.0, state.seconds / max(limit, 1e-9)), f"Searching for {state.seconds:.0f} s{best}")

    judged = solve_and_judge(case, method, job.cancelled, progress=report, **options)
    solution, runs = solution_of(case, judged), (judged.result, judged.exact)
    return _Answer(
        remark=why_exact or start_notice(case, options.get("start"), judged.result),
        solution=Encoded.of(pack_solve(solution, judged, options)),
        cost=money(judged.result.cost, case.currency),
        verdict=judged_verdict(judged, case.currency),
        is_optimal=judged.is_optimal,
        facts=facts(judged, case),
        dispatch=Encoded.of(dispatch_data(case, judged.result)),
        pictures=Encoded.of(pictures(solution, picture)),
        is_finished=all(run is not None and run.ending == "finished" for run in runs),
    )
