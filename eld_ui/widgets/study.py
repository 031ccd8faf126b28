"""The frame of a view that works on the visitor's case in a background job."""

import json
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from dash import Input, Output, State, clientside_callback, ctx, dcc, html

from eld_core.model.errors import CaseError
from eld_ui import Json
from eld_ui.figures.theme import blank
from eld_ui.jobs import Job, JobPanel
from eld_ui.jobs.queues import QueueName
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import notice, problem_list
from eld_ui.widgets.table import Table
from eld_ui.widgets.view import case_input, open_case, ran_output


def cleared(results: Sequence[Chart | Table | Output]) -> list[Any]:
    """The values that empty these results."""
    return [blank() if isinstance(part, Chart) else None for part in results]


class Study:
    """Progress and Cancel, a mark once the case has moved on, a summary, and the results under it.

    It runs whenever the case changes. With an `invitation` it shows that instead, and waits for a click;
    its results are then also marked once a control has moved on. For `shared`, see `JobPanel.callback`.
    """

    def __init__(
        self, key: str, queue: QueueName = "study", *, invitation: str | None = None, shared: bool = False
    ) -> None:
        self._key, self._invitation, self._panel = key, invitation, JobPanel(key, queue)
        self._shared = shared
        self.clicks = Input(f"{key}-run", "n_clicks")
        self.last_case = State(f"{key}-ran", "data")  # the one that the results belong to

    def button(self, label: str = "Run", *, starts_itself: bool = False) -> html.Button:
        """One that `starts_itself` makes its first run unasked, if the case is small."""
        class_name = "primary starts-itself" if starts_itself else "primary"
        return html.Button(label, id=f"{self._key}-run", className=class_name)

    def layout(self, *results: Any) -> list[Any]:
        what = html.Span(id=f"{self._key}-stale-what")
        stale = notice(["Stale: ", what, " changed since this was run. Run it again."], "warn")
        frame = [
            html.Div(stale, id=f"{self._key}-stale", className="stale-mark", hidden=True),
            html.Div(id=f"{self._key}-summary", className="study-summary", role="status"),
            *results,
        ]
        return [
            self._panel.layout(),
            html.Div(self._invitation or "Working…", id=f"{self._key}-empty", className="empty"),
            html.Div(frame, id=f"{self._key}-results", className="study"),
            dcc.Store(f"{self._key}-last-run"),
        ]

    def callback(
        self, results: Sequence[Chart | Table | Output], *inputs: Input | State
    ) -> Callable[[Callable[..., Sequence[Any]]], Any]:
        """For a module-level `function(job, case, *inputs)` that returns the summary and then the `results`.

        A `CaseError` takes the place of them all, unless the study waits for a click: then they stay.
        """
        self._mark_when_stale([str(source.component_id) for source in inputs if self._is_setting(source)])

        def register(function: Callable[..., Sequence[Any]]) -> Any:
            @wraps(function)
            def run(job: Job, data: object, *values: Any) -> tuple[Any, ...]:
                try:
                    shown = function(job, open_case(data), *values)
                except CaseError as error:
                    if self._invitation:
                        raise
                    shown = [problem_list(error.problems), *cleared(results)]
                return data, self._how_it_ran(job, inputs, values), True, *shown

            return self._panel.callback(
                ran_output(self._key),
                Output(f"{self._key}-last-run", "data"),
                Output(f"{self._key}-empty", "hidden"),
                Output(f"{self._key}-summary", "children"),
                *(part if isinstance(part, Output) else part.output for part in results),
                (State if self._invitation else Input)(f"{self._key}-case", "data"),
                *inputs,
                running=[(Output(f"{self._key}-results", "className"), "study busy", "study")],
                busy=[f"{self._key}-run"] if self._invitation else [],
                shared=self._shared,
                prevent_initial_call=bool(self._invitation),
            )(run)

        return register

    def _is_setting(self, source: Input | State) -> bool:
        """Whether it is a control that can change without a new run."""
        return bool(self._invitation) and source.component_property == "value"

    def _mark_when_stale(self, settings: Sequence[str]) -> None:
        clientside_callback(
            f"(...values) => lab.study.staleMark({json.dumps(settings)}, ...values)",
            Output(f"{self._key}-stale", "hidden"),
            Output(f"{self._key}-stale-what", "children"),
            Input(f"{self._key}-ran", "data"),
            case_input(self._key),
            Input(f"{self._key}-last-run", "data"),
            *(Input(name, "value") for name in settings),
        )

    def _how_it_ran(self, job: Job, inputs: Sequence[Input | State], values: Sequence[Any]) -> Json:
        """What a link needs, to bring the reader the same results. Controls may change without a new run."""
        triggers = set(ctx.triggered_prop_ids.values()) - {f"{self._key}-case"}
        controls = {
            source.component_id: value
            for source, value in zip(inputs, values, strict=True)
            if self._is_setting(source)
        }
        return {"asked": bool(triggers), "stopped": job.cancelled(), "controls": controls}
