"""Methods compared: many seeded runs on the open case, as a background job."""

from typing import Any

from dash import Output, State, html

from eld_core.model.case import Case
from eld_core.solvers.methods import OWN_METHODS
from eld_core.studies.compare.scores import Score, Trials
from eld_core.studies.compare.settings import searches_days
from eld_core.studies.compare.significance import LEVEL, pair_tests, too_few_runs
from eld_core.studies.compare.trials import run_comparison
from eld_core.studies.landscape.ripple import has_ripple
from eld_ui.features.compare import controls, opened
from eld_ui.features.compare.figures import trials as figures
from eld_ui.figures.emission import cost_name
from eld_ui.figures.methods import short_label
from eld_ui.figures.problems import in_screen_words
from eld_ui.jobs import Job
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.study import Study
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.view import View, heading

KEY = "compare"
_SPARE = {"half_width": 2, "std": 1}  # columns that a narrow table does without

STUDY = Study(
    KEY, invitation="Press Run to see how often each method finds the optimum, and how much work it needs."
)
SCORES, TESTS = Table(f"{KEY}-scores"), Table(f"{KEY}-tests", visible_rows=10)
CONVERGENCE = Chart(f"{KEY}-convergence", "Best cost so far against the effort")
SUCCESS = Chart(f"{KEY}-success", "Share of the runs that have succeeded, against the effort")
FINALS = Chart(f"{KEY}-finals", "Distribution of the final costs")


def layout() -> list[Any]:
    charts = [SUCCESS.layout("Runs that have succeeded"), FINALS.layout("Final cost of each run")]
    results = [
        SCORES.layout("Scores"),
        CONVERGENCE.layout("Best so far: median, and 8 runs in 10", "tall"),
        html.Div(charts, id=f"{KEY}-charts", className="pair"),
        TESTS.layout("Do they differ? Wilcoxon's rank-sum test, with Holm's correction"),
        html.Div(id=f"{KEY}-notes", className="hint"),
    ]
    lead = "One lucky run proves little, so each method runs many times on this case, on the same budget."
    tools = html.Div([opened.button(), STUDY.button(starts_itself=True)], className="row")
    return [
        html.Div([heading("Methods compared", lead), tools], className="row spread"),
        controls.method_ticks(),
        controls.settings(),
        *opened.layout(),
        *STUDY.layout(*results),
    ]


VIEW = View(KEY, "Methods compared", layout, controls=(*controls.CONTROLS, opened.CONTROL, opened.OWN_TICKS))


@STUDY.callback(
    [
        *(SCORES, CONVERGENCE, SUCCESS, FINALS, TESTS),
        Output(f"{KEY}-notes", "children"),
        Output(f"{KEY}-charts", "className"),
    ],
    STUDY.clicks,
    opened.THEIRS,
    *(State(name, "value") for name in controls.CONTROLS),
)
def run(job: Job, case: Case, _clicks: int, their_text: object, *typed: Any) -> tuple[Any, ...]:
    values, theirs = dict(zip(controls.CONTROLS, typed, strict=True)), opened.their_trials(their_text, case)
    if theirs is None:
        methods, plan, remarks = controls.read_controls(values, case)
    else:
        methods, plan = controls.ticked_methods(values), theirs.plan
        names = ", ".join(figures.label_of(theirs, series.name) for series in theirs.series)
        remarks = [f"From the opened file, and not checked here: {names}."]
    if plan.day and (hourly := [name for name in methods if not searches_days(name)]):
        names = ", ".join(short_label(name, rippled=has_ripple(case)) for name in hourly)
        remarks.append(f"Left out, as our own methods solve only one hour: {names}.")
        methods = [name for name in methods if name not in hourly]

    def tell(fraction: float, name: str | None, number: int) -> None:
        doing = (
            f"{short_label(name, rippled=has_ripple(case))}, run {number}" if name else "Proving the optimum"
        )
        job.progress(fraction, doing)

    earlier = theirs.series if theirs else ()
    trials = run_comparison(case, methods, plan, earlier=earlier, cancelled=job.cancelled, progress=tell)
    drawn = figures.convergence(trials), figures.successes(trials), figures.final_costs(trials)
    charts = "pair" if len(trials.series) <= 6 else "compare-stack"
    return _verdict(trials, remarks), _scores(trials), *drawn, _tests(trials), _notes(trials, case), charts


def _verdict(trials: Trials, remarks: list[str]) -> html.Div:
    """Whatever makes the rows unequal is said above them, and not only in the notes."""
    sentences = [*remarks, *filter(None, [trials.note]), trials.criterion(), trials.terms()]
    if refused := [series.name for series in trials.series if series.refusals and not series.runs]:
        names = ", ".join(figures.label_of(trials, name) for name in refused)
        sentences.append(f"No dispatch came from {names}; the notes at the end say why.")
    if not trials.complete:
        sentences.insert(0, "Stopped early: these are the runs that had ended.")
    unequal = any(series.seeded and not series.is_held(trials.plan) for series in trials.series)
    if unequal:
        sentences.append("Our searches ran to their own end, so this is no comparison at equal effort.")
    elif cut := [figures.label_of(trials, row.method) for row in trials.scores() if _ran_out(trials, row)]:
        sentences.append(f"{', '.join(cut)} ran out of budget. Solve has none, and Advanced can lift it.")
    is_sound = trials.complete and trials.reference.proven and not unequal
    return html.Div(" ".join(sentences), className="notice caveat" + " warn" * (not is_sound))


def _ran_out(trials: Trials, score: Score) -> bool:
    """Whether a search that would end by itself missed, having spent nearly all its evaluations."""
    is_spent = not trials.plan.seconds and score.evaluations >= 0.8 * trials.plan.budget
    return score.method in OWN_METHODS and is_spent and score.success_rate < 1


def _scores(trials: Trials) -> dict[str, Any]:
    scores = trials.scores()
    rows = [
        figures.score_row(score._replace(method=figures.label_of(trials, score.method))) for score in scores
    ]
    short = [
        row
        for row, series in enumerate(trials.series)
        if series.refusals or not series.runs or any(run.ending != "finished" for run in series.runs)
    ]
    columns = [Column(*column, spare=_SPARE.get(name, 0)) for name, column in figures.SCORE_COLUMNS.items()]
    return table_data(columns, rows, short, [_note(trials, score) for score in scores])


def _tests(trials: Trials) -> dict[str, Any] | None:
    columns = [
        *(Column(label, width=1.8) for label in ("Method", "Against")),
        Column("Its run wins, %", 0),
        *(Column(label, 4, 0.8, never_zero=True) for label in ("p", "p, Holm")),
        Column(f"Better, at {LEVEL}", width=1.8),
    ]
    rows = [
        [
            *(figures.label_of(trials, name) for name in (test.first, test.second)),
            *(100 * test.first_wins, test.p, test.p_holm),
            "neither" if test.better is None else figures.label_of(trials, test.better),
        ]
        for test in pair_tests(trials)
    ]
    return table_data(columns, rows) if rows else None


def _note(trials: Trials, score: Score) -> str:
    return in_screen_words(score.note, rippled=trials.rippled)


def _notes(trials: Trials, case: Case) -> list[html.P]:
    notes = [
        html.P([html.Strong(f"{figures.label_of(trials, score.method)}. "), _note(trials, score)])
        for score in trials.scores()
        if score.note
    ]
    terms = (
        f"{cost_name(case, 'Costs')} are in {trials.cost_measure}. Every candidate dispatch that a method "
        "prices counts as an evaluation. In the tests, all successful runs tie."
    )
    return [*notes, html.P(f"{terms} {too_few_runs(trials)}".rstrip(), className="caveat")]
