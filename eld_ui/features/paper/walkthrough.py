"""The method in a few screens: a run to step through, then the model, the filled functions and the bound."""

from typing import Any

from dash import Input, Output, State, callback, clientside_callback, dcc, html

from eld_core.studies.paper.walkthrough import walkthrough
from eld_ui.features.paper.figures.walkthrough import caption, step_figure
from eld_ui.features.paper.flow import flow_chart
from eld_ui.widgets.chart import Chart
from eld_ui.widgets.controls import attributes
from eld_ui.widgets.view import View, heading

CHART = Chart("how-chart", "The cost and the filled function at this step")


def layout() -> list[Any]:
    lead = (
        "Valve points fill the cost with pits. A filled function turns the pit that you are in into a peak."
    )
    article = [_stepper(), _model(), _functions(), _bound()]
    return [heading("How it works", lead), html.Div(article, className="article")]


VIEW = View("how", "How it works", layout, ("how-step.data",))


def _prose(*paragraphs: str) -> dcc.Markdown:
    return dcc.Markdown("\n\n".join(paragraphs), mathjax=True, className="prose")


def _equations(*formulas: str) -> html.Div:
    """Side by side where they fit."""
    return html.Div([_prose(f"$$\n{formula}\n$$") for formula in formulas], className="equations")


def _see(**views: str) -> html.Div:
    buttons = [
        html.Button(label, className="chip", **attributes(data_view=key)) for key, label in views.items()
    ]
    return html.Div([html.Span("See it on your case:", className="hint"), *buttons], className="chips")


def _stepper() -> html.Div:
    buttons = [
        html.Button("Next move", id="how-next", className="primary"),
        html.Button("Undo a move", id="how-back"),
        html.Span(id="how-count", className="hint"),
    ]
    return html.Div(
        [
            html.Div(buttons, className="row stepper"),
            html.P(id="how-caption", className="prose", role="status"),
            html.Div([CHART.layout(), html.Div(id="how-flow", className="flow")], className="walk"),
            _see(search="Replay a search", basins="Where each start ends"),
            dcc.Store("how-step", data=0),
        ],
        className="chapters",
    )


def _model() -> html.Section:
    parts = [
        html.H3("The problem"),
        _prose(
            "Choose each unit's output $P_i$ so that the total cost is least, and the demand $D$ and the "
            "loss are met."
        ),
        _equations(
            r"\min\; f = \sum_i F_i(P_i)",
            r"\sum_i P_i = D + P_L",
            r"P_i^{\min} \le P_i \le P_i^{\max} \vphantom{\sum_i}",
        ),
        _prose(
            "A unit's cost is a parabola plus a ripple of height $d$ and frequency $e$. Kron's formula "
            "gives the loss."
        ),
        _equations(
            r"F(P) = c_0 + c_1 P + c_2 P^2 + \left| d \sin\!\big(e\,(P^{\min} - P)\big) \right|",
            r"P_L = P^{\mathsf T} B P + B_0^{\mathsf T} P + B_{00}",
        ),
        _prose(
            "Without the ripple the cost is one bowl. At its bottom, every unit that is off its limits "
            r"delivers its next megawatt at the same price $\lambda$:"
        ),
        _equations(r"\frac{F_i'(P_i)}{1 - \partial P_L / \partial P_i} = \lambda"),
        _prose(
            "The ripple puts a cusp at every zero of the sine: a *valve point*. A dispatch with nearly all "
            "units on valve points or limits tends to be a local minimum, and there are very many of them."
        ),
        _see(curves="Cost curves", incremental="Incremental cost", ripple="Turn up the ripple"),
    ]
    return html.Section(parts, className="chapter")


def _functions() -> html.Section:
    cards = [
        [
            _equations(
                r"G = y\,V(y) - \rho\, r",
                r"V(y) = \mu \left[ (1-c) \left( \frac{1 - c\mu}{\mu - c\mu} \right)^{-y/\tau} + c \right]",
            ),
            _prose(
                r"The paper's choice. Above $f^*$ the weight $V$ is small, so the cone $-\rho r$ rules and "
                r"pushes the walk away. Below $f^*$ it grows fast and pulls the walk in. Too large a $\mu$ "
                "leaves no peak."
            ),
        ],
        [
            _equations(r"P = \frac{\exp(-r^2 / p^2)}{s + f(x)}"),
            _prose("A bell of width $p$ on the inverted cost. We take $s = 1 - f^*$."),
        ],
        [
            _equations(r"Q = -y \exp(A\, r^2)"),
            _prose(
                "The cost turned over, and steeper with distance. The paper prints $-A$; it needs $+A$ to "
                "lead away."
            ),
        ],
    ]
    parts = [
        html.H3("Three filled functions"),
        _prose(
            r"Each is built at a local minimum $x^*$ from two things: how much more a dispatch $x$ costs, "
            r"$y = f(x) - f^*$, and how far away it is, $r = \lVert x - x^* \rVert$."
        ),
        html.Div([html.Div(card) for card in cards], className="functions"),
        _prose(
            "We test every point that a walk evaluates, where the paper tests only its end. The method is a "
            "heuristic: it can stop at a local minimum that is not the optimum."
        ),
        _see(filled="Look inside a filled function", compare="Compare with other methods"),
    ]
    return html.Section(parts, className="chapter")


def _bound() -> html.Section:
    parts = [
        html.H3("How we know the optimum"),
        _prose(
            r"This part is not in the paper. Pay any price $\lambda$ for power, and let each unit choose "
            "its own best output. Without losses, no dispatch that meets the demand can cost less than"
        ),
        _equations(r"L(\lambda) = \lambda D + \sum_i \min_{P_i} \big( F_i(P_i) - \lambda P_i \big)"),
        _prose(
            r"The exact method takes the $\lambda$ with the highest bound. If that is still below the best "
            "dispatch known, it cuts one unit's range in two and bounds each half. Losses are bounded too, "
            "around a linear estimate. When no part is left whose bound is more than 0.001 below the best "
            "cost, that dispatch is *proven optimal*, in double-precision arithmetic."
        ),
        _see(proof="Watch the proof close"),
    ]
    return html.Section(parts, className="chapter")


clientside_callback(
    "(next, back, step) => step + (dash_clientside.callback_context.triggered_id === 'how-next' ? 1 : -1)",
    Output("how-step", "data"),
    Input("how-next", "n_clicks"),
    Input("how-back", "n_clicks"),
    State("how-step", "data"),
    prevent_initial_call=True,
)


@callback(
    CHART.output,
    Output("how-caption", "children"),
    Output("how-flow", "children"),
    Output("how-count", "children"),
    Output("how-next", "children"),
    Input("how-step", "data"),
)
def show(clicks: object) -> tuple[Any, ...]:
    walk = walkthrough()
    count = len(walk.steps)
    index = clicks % count if isinstance(clicks, int) else 0
    step, onward = walk.steps[index], "Next move" if index < count - 1 else "Start again"
    return (
        step_figure(walk, step),
        caption(walk, step),
        flow_chart(step.stage),
        f"Move {index + 1} of {count}",
        onward,
    )
