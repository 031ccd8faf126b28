"""What if: the day beside the same with one thing changed, with a wrong forecast, or beside a pinned one."""

from typing import Any

from dash import Input, Output, State, callback, dcc, html
from dash.exceptions import PreventUpdate

from eld_core.day.horizon import Flags
from eld_core.day.result import Schedule
from eld_core.model.case import Case
from eld_core.model.errors import CaseError, InfeasibleError
from eld_core.studies.day.forecast import outturn
from eld_core.studies.day.variants import day_of
from eld_core.studies.day.what_if import DayComparison
from eld_core.studies.what_if.scenarios import input_changes
from eld_ui import Json
from eld_ui.features.day import changes, forecast, rule_costs
from eld_ui.features.day.changes import KEY, Variant
from eld_ui.features.day.figures import what_if_wording as wording
from eld_ui.features.day.figures.schedule_wording import gap_words
from eld_ui.features.day.figures.what_if import (
    commitment_change_figure,
    cost_change_figure,
    output_change_figure,
)
from eld_ui.features.day.preview import previewed_day_offer
from eld_ui.features.day.scheduling import schedule_for_study
from eld_ui.features.day.stored import stored_schedule
from eld_ui.features.what_if.scenarios import input_table
from eld_ui.figures.problems import in_screen_words
from eld_ui.figures.text import NOTHING, fixed
from eld_ui.figures.theme import blank
from eld_ui.jobs import Job
from eld_ui.state.incoming import incoming_output, incoming_variant
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import problem_list, stat
from eld_ui.widgets.offers import day_notices
from eld_ui.widgets.study import Study, cleared
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.view import View, open_case

FULL_LIMIT = 50.0  # seconds for each schedule, after a click on Run
_REMEDY = f"Run gives each day up to {FULL_LIMIT:g} s."

STUDY = Study(KEY, shared=True)
_PICTURES = {
    "outputs": ("Who gives more, and who less", output_change_figure),
    "commitment": ("Who runs at other times", commitment_change_figure),
    "costs": ("When the cost changes", cost_change_figure),
}
_CHARTS = [Chart(f"{KEY}-{name}", title) for name, (title, _) in _PICTURES.items()]
SPLIT = Table(f"{KEY}-split")
SOURCES = Table(f"{KEY}-sources")
INPUTS = Table(f"{KEY}-inputs", visible_rows=5)
_TABLES = (SPLIT, SOURCES, INPUTS)


def layout() -> list[Any]:
    load = html.Button(
        "Load into the table", id=f"{KEY}-load", title="Make this change to the case. Undo takes it back"
    )
    progress, *results = STUDY.layout(
        *(
            html.Div(chart.layout(title), id=f"{chart.name}-box", className="day-difference")
            for chart, (title, _) in zip(_CHARTS, _PICTURES.values(), strict=True)
        ),
        SPLIT.layout("The day's totals"),
        SOURCES.layout("Each unit"),
        INPUTS.layout("What differs in the inputs"),
    )
    return [
        html.Div(
            [html.H2("What if the day were different?"), progress, html.Div(STUDY.button())],
            className="day-top",
        ),
        rule_costs.layout(),
        changes.layout(load),
        *results,
        dcc.Store(f"{KEY}-plan"),  # of the day as it is, for the report
    ]


VIEW = View(KEY, "Changes", layout, changes.CONTROLS)


@STUDY.callback(
    [
        *_CHARTS,
        *_TABLES,
        *(Output(f"{chart.name}-box", "hidden") for chart in _CHARTS),
        Output(f"{KEY}-plan", "data"),
    ],
    STUDY.clicks,
    *(Input(*source) for source in changes.SOURCES),
)
def compare(job: Job, case: Case, _clicks: int, *values: object) -> tuple[Any, ...]:
    if case.day is None:
        return *_only_words([previewed_day_offer(job, case, KEY)]), None
    if changes.is_pinned(*values) and values[-1] is None:
        raise PreventUpdate  # the browser is about to send it
    variant = changes.variant_of(case, *values)
    job.show({f"{KEY}-empty": {"children": f"Scheduling the day as it is, and then {variant.title}…"}})
    before = _scheduled(job, case, "The day now")
    opening = [*day_notices(case), html.H3(f"The day {variant.title}", id=f"{KEY}-title")]
    if variant.unserved_price is None:
        words, *results = _two_days(job, case, before, variant, pinned=changes.is_pinned(*values))
    else:
        words, *results = _wrong_forecast(job, before, variant, variant.unserved_price)
    return [*opening, *words], *results, None if isinstance(before, CaseError) else stored_schedule(before)


def _two_days(
    job: Job, case: Case, before: Schedule | CaseError, variant: Variant, *, pinned: bool
) -> tuple[Any, ...]:
    after = before if variant.case == case else _scheduled(job, variant.case, "The other day")
    if isinstance(before, CaseError) or isinstance(after, CaseError):
        return _only_words(_refusal(before, after))
    comparison = DayComparison(before, after)
    other = variant.case.replace(demand_mw=case.demand_mw)  # the single hour is no input of either day
    figures = [draw(comparison) if comparison.same_periods else blank() for _, draw in _PICTURES.values()]
    return (
        _summary(comparison, variant, stopped=job.cancelled()),
        *figures,
        _split_table(comparison),
        _source_table(comparison),
        input_table(input_changes(case, other) if pinned else (), "Now", "Then"),
        *(not figure["data"] for figure in figures),
    )


def _wrong_forecast(
    job: Job, planned: Schedule | CaseError, variant: Variant, price: float
) -> tuple[Any, ...]:
    def scheduler(case: Case, commitment: Flags | None) -> Schedule:
        label = "With foresight" if commitment is None else "With the commitment kept"
        return schedule_for_study(job, case, f"{KEY}-run", FULL_LIMIT, label, commitment)

    if isinstance(planned, CaseError):
        return _only_words([problem_list(planned.problems)])
    try:
        found = outturn(planned, variant.case, price, scheduler)
    except CaseError as error:
        return _only_words(_refusal(planned, error))
    figures = forecast.figures(found)
    return (
        forecast.summary(found, variant.notes, _REMEDY, stopped=job.cancelled()),
        *figures,
        forecast.split_table(found),
        forecast.source_table(found),
        None,
        *(not figure["data"] for figure in figures),
    )


def _only_words(summary: list[Any]) -> tuple[Any, ...]:
    return summary, *cleared([*_CHARTS, *_TABLES]), *(True for _ in _CHARTS)


@callback(
    incoming_output(),
    Input(f"{KEY}-load", "n_clicks"),
    State(f"{KEY}-case", "data"),
    State("demand", "value"),
    *(State(*source) for source in changes.SOURCES),
    prevent_initial_call=True,
)
def load_variant(clicks: int | None, data: object, typed_demand: object, *values: object) -> Json:
    """It opens in the Schedule, as here the change would at once be made a second time."""
    case = open_case(data)
    if not clicks or case.day is None:  # Dash also calls it when the view is built
        raise PreventUpdate
    try:
        variant = changes.variant_of(case, *values)
    except CaseError:  # the view already says why
        raise PreventUpdate from None
    message = f"The table now holds the day {variant.title}. Undo takes it back."
    loaded = incoming_variant(variant.case, data, "day", message=message)
    if variant.case.demand_mw == case.demand_mw:  # the box stays as it is, even if it is empty
        loaded["draft"]["demand"] = str(typed_demand or "")
    return loaded


def _scheduled(job: Job, case: Case, label: str) -> Schedule | CaseError:
    try:
        return schedule_for_study(job, case, f"{KEY}-run", FULL_LIMIT, label)
    except CaseError as error:
        return error


def _day_stats(before: Schedule | CaseError, after: Schedule | CaseError) -> list[html.Div]:
    stats = []
    for label, name, plan in (("Now", "before", before), ("Then", "after", after)):
        if isinstance(plan, CaseError):
            words = "impossible" if isinstance(plan, InfeasibleError) else "no schedule"
            stats.append(stat(label, words, "bad", f"{KEY}-{name}"))
        else:
            cost = f"{fixed(plan.cost)} {plan.case.currency}"
            stats.append(stat(f"{label}, {gap_words(plan)}", cost, name=f"{KEY}-{name}"))
    return stats


def _refusal(before: Schedule | CaseError, after: Schedule | CaseError) -> list[Any]:
    reasons = {}
    for side, error in (("Now", before), ("Then", after)):
        for problem in error.problems if isinstance(error, CaseError) else ():
            reason = in_screen_words(problem.message if problem.field == "day" else problem)
            reasons[reason] = "In both days" if reason in reasons else side
    lines = [f"{side}: {reason}" for reason, side in reasons.items()]
    return [html.Div(_day_stats(before, after), className="stats"), problem_list(lines)]


def _summary(comparison: DayComparison, variant: Variant, *, stopped: bool) -> list[Any]:
    before, after, difference = comparison.before, comparison.after, comparison.difference
    currency, sentences, doubts = after.case.currency, [], []
    if difference is None:
        change = stat("Difference", NOTHING, name=f"{KEY}-difference")
        doubts.append("The currencies differ, so the costs are not compared.")
    else:
        figure = wording.difference_figure(difference, currency)
        change = stat("Difference", figure, "" if difference.proven else "warn", f"{KEY}-difference")
        sentences += [
            wording.difference_sentence(difference, before.cost, currency),
            wording.split_sentence(comparison),
        ]
    if after is before:
        sentences = ["The two days have the same inputs."]
    elif {before.status, after.status} != {"optimal"}:
        why = "Stopped early" if stopped else "Not both days are proven"
        doubts.append(f"{why}: all below compares the best schedules found. {_REMEDY}")
    if not comparison.same_periods:
        spans = (
            f"{len(day.demand_mw)} of {day.step_h:g} h" for day in map(day_of, (before.case, after.case))
        )
        doubts.append(f"The periods differ ({' and '.join(spans)}), so only the totals are compared.")
    sentences += [wording.changes_sentence(comparison), *variant.notes]
    return [
        html.Div([*_day_stats(before, after), change], className="stats"),
        html.P(" ".join(filter(None, sentences)), id=f"{KEY}-sentence"),
        problem_list(doubts, "warn"),
    ]


def _split_table(comparison: DayComparison) -> Json:
    columns = [
        Column("Of the day", width=1.45),
        *(Column(label, 2, 1.15) for label in ("Now", "Then", "Change")),
    ]
    rows = [[label, before, after, after - before] for label, before, after in wording.split_rows(comparison)]
    return table_data(columns, rows)


def _source_table(comparison: DayComparison) -> Json:
    """Hours and starts only where some unit is ever off."""
    stopping = not (comparison.before.on.all() and comparison.after.on.all())
    columns = [
        Column("Unit", width=1.5),
        *(Column(f"{label}, MWh", 2, 1.1) for label in ("Now", "Then", "Change")),
    ]
    if stopping:
        columns += [Column(f"Hours on {side}", 1, 0.9) for side in ("now", "then")]
        columns += [Column(f"Starts {side}", 0, 0.8) for side in ("now", "then")]
    rows = []
    for source in comparison.sources:
        sides = source.before, source.after
        energies = [side.energy if side else None if source.kind == "unit" else 0.0 for side in sides]
        commitment = [*(side and side.hours for side in sides), *(side and side.starts for side in sides)]
        rows.append([source.name, *energies, source.energy_change, *commitment][: len(columns)])
    return table_data(columns, rows)
