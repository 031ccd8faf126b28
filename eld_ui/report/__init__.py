"""One HTML file with a case, its result, its proof and its figures. It needs no server and no network."""

import json
from datetime import date
from pathlib import Path
from typing import Any

import jinja2
from plotly.io.json import to_json_plotly

from eld_core.model.case import Case
from eld_core.model.notices import notices
from eld_core.model.numbers import number_to_text
from eld_core.studies.day.timetable import Timetable
from eld_core.studies.landscape.ripple import has_ripple
from eld_core.studies.start_used import start_notice
from eld_core.studies.verdict import Judged, solution_of
from eld_ui import ASSETS
from eld_ui.features.landscape.figures import narration
from eld_ui.features.landscape.figures.proof import bounds_figure
from eld_ui.features.landscape.figures.search import KEY, PANELS, Choices, replay_of
from eld_ui.figures import text
from eld_ui.figures.emission import cost_name
from eld_ui.figures.methods import described
from eld_ui.figures.plotly_script import plotly_script
from eld_ui.figures.verdict import judged_verdict
from eld_ui.report.day_page import day_page
from eld_ui.report.inputs import input_tables
from eld_ui.widgets.dispatch import dispatch_data

_TEMPLATES = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
_TEMPLATES.filters["fixed"] = text.fixed
_TEMPLATES.filters["figure_json"] = to_json_plotly  # the gaps in a line are NaN, which JSON lacks
_STYLES = [  # in the page's order
    *(f"base/{name}.css" for name in ("01-theme", "02-controls", "03-parts")),
    "features/audit/audit.css",
    *(f"features/landscape/{name}.css" for name in ("landscape", "relief", "minima/minima")),
    *(f"features/landscape/search/{name}.css" for name in ("search", "trades")),
    "features/network/network.css",
    "features/paper/paper.css",
    "features/units/units.css",
]
_SCRIPTS = [
    *(f"base/{name}.js" for name in ("00-lab", "camera", "player")),
    *(f"features/landscape/{name}.js" for name in ("path-overlay", "path-scene", "projection")),
    *(f"features/landscape/{name}.js" for name in ("readout", "relief", "terrain")),
    "report/report-page.js",
    "report/printing.js",
    "widgets/chart.js",
]


def report_html(case: Case, options: dict[str, Any], judged: Judged | str) -> str:
    """`options` are those of the page's solve, and empty without one. Text says why there is no result."""
    return _rendered(
        case, options, {"refusal": judged} if isinstance(judged, str) else _solved(case, options, judged)
    )


def day_report_html(case: Case, timetable: Timetable | None) -> str:
    """For a view of the day. It opens with a page on the schedule if there is one, and has no single hour."""
    return _rendered(case, {}, {"of_day": True, "day": timetable and day_page(timetable)})


def _rendered(case: Case, options: dict[str, Any], results: dict[str, Any]) -> str:
    style = [line for name in _STYLES for line in (ASSETS / name).read_text("utf-8").splitlines()]
    return _TEMPLATES.get_template("report.html").render(
        results,
        case=case,
        inputs=input_tables(case),
        notices=notices(case),
        options=options,
        case_file=json.dumps(case.to_dict(), ensure_ascii=False),
        today=date.today().isoformat(),
        style="\n".join(line for line in style if not line.startswith("@font-face")),
        scripts=[plotly_script(), *((ASSETS / name).read_text("utf-8") for name in _SCRIPTS)],
    )


def _solved(case: Case, options: dict[str, Any], judged: Judged) -> dict[str, Any]:
    replay = replay_of(solution_of(case, judged), Choices())
    return {
        "judged": judged,
        "method": described(judged.result.method, rippled=has_ripple(case)).label,
        "demand": number_to_text(case.demand_mw),
        "cost_name": cost_name(case, "Total cost"),
        "cost": text.money(judged.result.cost, case.currency),
        "verdict": judged_verdict(judged, case.currency),
        "facts": narration.facts(judged, case),
        "start": start_notice(case, options.get("start"), judged.result),
        "dispatch": dispatch_data(case, judged.result),
        "replay": replay,
        "panels": PANELS,
        "key": KEY,
        "bounds": judged.exact and bounds_figure(judged.exact, case),
    }
