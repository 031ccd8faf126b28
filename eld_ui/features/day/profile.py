"""Each period on its own: the demand, less wind and solar, dispatched period by period."""

from collections import Counter
from itertools import islice
from typing import Any

from dash import Input, State, dcc, html

from eld_core.formats.imported import listed
from eld_core.formats.profiles.reading import read_profile
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.model.load_profile import LoadProfile
from eld_core.model.period_times import time_notices, times_of
from eld_core.studies.day.profile import Hour, Power, Profile, RampBreak, dispatch_profile
from eld_core.studies.made_up_day import example_day
from eld_ui.features.day.figures import profile as figures
from eld_ui.features.day.figures.profile import period_noun
from eld_ui.features.day.figures.schedule_wording import draws_by_name
from eld_ui.figures.emission import cost_heading, cost_name
from eld_ui.figures.problems import in_screen_words
from eld_ui.figures.text import counted, emitted_in_all, fixed
from eld_ui.figures.theme import blank
from eld_ui.figures.verdict import STATUS_WORDS
from eld_ui.jobs import Job
from eld_ui.widgets.actions import on_change
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import field, notice, problem_list, select, stat
from eld_ui.widgets.dispatch import emission_columns, output_columns
from eld_ui.widgets.offers import held_on_words, is_held_on
from eld_ui.widgets.study import Study
from eld_ui.widgets.table import Column, Table, table_data
from eld_ui.widgets.table_input import AUTOMATIC, MARK_CHOICES, PROFILE, STEP_CHOICES
from eld_ui.widgets.time_budget import SolveSeries
from eld_ui.widgets.view import View, heading

SOLVE_SECONDS = 2.0
MOST_BREAKS = 100_000  # listed; more would be too much for a browser
_EXAMPLE = "An example: a made-up day, scaled to this case. Paste or upload your own."
_OWN_DAY = "The case's own day. Paste or upload another."
_NOT_A_SCHEDULE = (
    "This is not the day's schedule: storage, reserve and planned outages do not count here. "
    "“Whole day” keeps them, and the ramps."
)
_ENERGIES: dict[Power, str] = {
    "curtailed": "Curtailed",
    "unserved": "Unserved",
    "surplus": "Surplus at least output",
}

STUDY = Study("profile")
DISPATCH = Chart("profile-dispatch", "Dispatch, period by period")
COST = Chart("profile-cost", "Cost per hour")
HOURS = Table("profile-hours")
RAMPS = Table("profile-ramps", visible_rows=8)


def layout() -> list[Any]:
    results = (
        DISPATCH.layout("Dispatch, period by period"),
        COST.layout("Cost per hour", "short"),
        RAMPS.layout("Steps that would break a ramp limit"),
        HOURS.layout("Every period"),
    )
    example = "Paste, for example:\nhour  demand  wind\n1  850  40"
    box = dcc.Textarea(id="profile-text", value="", placeholder=example, rows=3, spellCheck=False, wrap="off")
    inputs = [
        field("Demand, then any wind and solar, MW", box, "grow profile-box"),
        field("Length of a period", select("profile-step", STEP_CHOICES, AUTOMATIC)),
        field("Decimal mark", select("profile-decimal", MARK_CHOICES, AUTOMATIC)),
        PROFILE.layout(),
        STUDY.button(),
    ]
    return [
        heading("Each period on its own", "For up to a year of demand. Ramp limits are checked, not kept."),
        html.Div(inputs, className="row"),
        dcc.Store("profile-settled"),
        *STUDY.layout(*results),
    ]


VIEW = View("profile", "Each period on its own", layout, PROFILE.controls)
on_change("() => lab.profileChanged()", *(Input(name, "value") for name in PROFILE.controls))


@STUDY.callback(
    [DISPATCH, COST, RAMPS, HOURS],
    STUDY.clicks,
    Input("profile-settled", "data"),
    *(State(name, "value") for name in PROFILE.controls),
)
def run(job: Job, case: Case, _clicks: int, _changed: object, *values: Any) -> tuple[Any, ...]:
    source = PROFILE.source(dict(zip(PROFILE.controls, values, strict=True)))
    try:
        found = read_profile(source.content, source.choices.hints) if source.content.strip() else None
    except CaseError as error:
        return PROFILE.refusal(error), blank(), blank(), None, None
    load, (how, *notes) = (found.profile, found.notices) if found else _default_profile(case)
    noun = period_noun(load.step_h)
    solves = SolveSeries(job, f"{noun}s", "profile-run", "profile-settled", time_limit=SOLVE_SECONDS)
    day = dispatch_profile(case, load, **solves.options)
    if not day.hours:
        raise CaseError(f"Stopped before the first {noun} was solved.")
    unbalanced = Counter(filter(None, map(_imbalance, day.hours)))
    balanced = [hour.answer for hour in day.hours if not _imbalance(hour)]
    tally, unfinished = solves.tally(balanced, day.planned, unbalanced)
    breaks = list(islice(day.ramp_breaks(), MOST_BREAKS))
    if len(breaks) == MOST_BREAKS:
        notes.append(
            f"Only the first {MOST_BREAKS:,} broken ramps are counted, up to {noun} {breaks[-1].hour}."
        )
    if not is_held_on(case):
        notes.append("Units stop and start freely here: the costs of both and minimum times do not count.")
    notes += _ignored(case)
    if not output_columns(case, len(day.hours)):
        notes.append("The outputs are too many for the table; dispatch_profile in Python gives them.")
    summary = [
        notice(f"{how} {tally}", "warn" if unfinished or unbalanced or not day.complete else ""),
        problem_list(notes, "warn"),
        _why_surplus(day),
        _headline(day, breaks),
    ]
    charts = figures.dispatch_figure(day, breaks), figures.cost_figure(day)
    return (
        summary,
        *charts,
        _ramp_table(breaks, load),
        _hour_table(day, breaks, load),
    )


def _default_profile(case: Case) -> tuple[LoadProfile, list[str]]:
    """What is shown while the box is empty, with a sentence that names it and any notes."""
    if (day := case.day) is None:
        demand, renewable = example_day(case)
        return LoadProfile(tuple(demand.tolist()), tuple(renewable.tolist())), [_EXAMPLE]
    load = LoadProfile(day.demand_mw, day.renewable_mw, day.step_h, day.times and times_of(day).labels)
    return load, [_OWN_DAY, *map(in_screen_words, time_notices(day)), _NOT_A_SCHEDULE]


def _ignored(case: Case) -> list[str]:
    """What the case has of a day that no period knows of here, by name."""
    notes = []
    if varying := [name for name, unit in zip(case.names, case.units, strict=True) if unit.by_period]:
        notes.append(
            f"Limits, prices and must-run by period do not count here, for {listed(varying, 6)}. "
            "Every period has the values of the table of units."
        )
    if case.day and (draws := draws_by_name(case.day)):
        notes.append(f"The units draw freely here, without {', and without '.join(draws)}.")
    return notes


def _why_surplus(day: Profile) -> html.Div | None:
    if not any(hour.surplus for hour in day.hours):
        return None
    held = held_on_words() if is_held_on(day.case) else held_on_words("Some units are")
    return notice(["At their least the units make more than the demand. ", *held], "warn")


def _headline(day: Profile, breaks: list[RampBreak]) -> html.Div:
    part = "" if day.complete else f" in {day.priced:,} of {counted(day.planned, period_noun(day.step_h))}"
    cost = f"{fixed(day.priced_cost)} {day.case.currency}"
    label = cost_name(day.case, "Cost" if part else "Total cost")
    stats = [stat(label + part, cost, "warn" if part else "", "profile-total")]
    for name, label in _ENERGIES.items():
        energy = day.energy(name)
        if energy or name != "surplus":
            tone: Any = "" if not energy else "warn" if name == "curtailed" else "bad"
            stats.append(stat(label + part, f"{fixed(energy)} MWh", tone, f"profile-{name}"))
    if day.case.emits:
        amount = emitted_in_all(day.emission, day.case.emission_unit)
        stats.append(stat(f"Emission{part}", amount, name="profile-emission"))
    limited = any(unit.ramp_up is not None or unit.ramp_down is not None for unit in day.case.units)
    broken = str(len(breaks)) if limited else "no limits set"
    stats.append(stat(f"Broken ramps{part * limited}", broken, "bad" if breaks else "", "profile-broken"))
    return html.Div(stats, className="stats")


def _imbalance(hour: Hour) -> str | None:
    """Such a period's answer is to another demand than its own, and so is no optimum of it."""
    return "over-generating" if hour.surplus else "short of the demand" if hour.unserved else None


def _status(hour: Hour) -> str:
    return _imbalance(hour) or STATUS_WORDS[hour.answer.status]


def _when(load: LoadProfile, hour: int) -> list[Any]:
    return [hour, *load.times[hour - 1 : hour]]


def _when_columns(load: LoadProfile) -> list[Column]:
    return [
        Column(period_noun(load.step_h).title(), 0, 0.7),
        *([Column("Time", width=1.8)] if load.times else []),
    ]


def _ramp_table(breaks: list[RampBreak], load: LoadProfile) -> dict[str, Any] | None:
    columns = [*_when_columns(load), Column("Unit"), Column("Step, MW/h", 2), Column("Limit, MW/h", 2)]
    rows = [[*_when(load, step.hour), step.unit, step.step, step.limit] for step in breaks]
    return table_data(columns, rows) if rows else None


def _hour_table(day: Profile, breaks: list[RampBreak], load: LoadProfile) -> dict[str, Any]:
    hourly, outputs = f"{day.case.currency}/h", output_columns(day.case, len(day.hours))
    powers = ("Demand", "Wind and solar", "Curtailed", "Unserved", "Surplus", "Loss")
    columns = [
        *_when_columns(load),
        Column("Status", width=1.5),
        Column(cost_heading(day.case), 2, 1.2),
        *(Column(f"{name}, MW", 2, 1.15) for name in powers),
        Column("Broken ramps", 0),
        Column(f"Gap, {hourly}", 2),
        *emission_columns(day.case, (hour.answer for hour in day.hours)),
        *outputs,
    ]
    broken = Counter(step.hour for step in breaks)
    rows, flagged = [], []
    for number, hour in enumerate(day.hours, 1):
        answer = hour.answer
        balance = [hour.demand, hour.renewable, hour.curtailed, hour.unserved, hour.surplus, answer.loss]
        made = answer.outputs(len(outputs)) if outputs else []
        rows.append(
            [
                *_when(load, number),
                _status(hour),
                answer.cost,
                *balance,
                broken[number],
                answer.gap,
                *[answer.emission] * day.case.emits,
                *made,
            ]
        )
        if broken[number] or hour.unserved or hour.surplus or answer.status != "optimal":
            flagged.append(number - 1)
    return table_data(columns, rows, flagged)
