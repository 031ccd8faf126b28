"""`filled` and `descent`: the paper's figures, the success rates, and the filled functions."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest

from eld_core import Case, load_case, solve
from eld_core.solvers.filled.lattice import functions
from eld_core.solvers.filled.lattice.functions import filled_values
from tests.support.oracles import reference

OPTIMUM = {entry["case"]: entry["optimum"] for entry in reference.OPTIMA}
START = [560, 160, 130]


def success_rate(name, method, starts, **options):
    case = load_case(name)
    costs = [solve(case, method, seed=seed, trace=False, **options).cost for seed in range(starts)]
    return np.mean(np.array(costs) <= OPTIMUM[name] + 1e-3)


def neighbours(case, point):
    for up, down in permutations(range(len(point)), 2):
        moved = point + np.eye(len(point))[up] - np.eye(len(point))[down]
        if all(map(reference.is_allowed, case["units"], moved)):
            yield moved


@pytest.mark.parametrize("function", "GPQ")
@pytest.mark.parametrize(("name", "printed"), [("eke-1", 8236.25), ("eke-2", 7340.05), ("eke-3", 8234.22)])
def test_without_polish_gives_the_papers_figures(name, printed, function):
    result = solve(load_case(name), "filled", function=function, polish=False)
    assert round(result.cost, 2) == printed
    assert np.array_equal(result.dispatch, result.dispatch.round())


@pytest.mark.parametrize(
    ("name", "function", "starts", "least"),
    [
        ("eke-2", "G", 200, 0.99),
        ("eke-3", "G", 200, 0.99),
        ("eke-4", "G", 40, 0.95),
        ("eke-5", "G", 40, 0.95),
        ("eke-3", "P", 50, 0.98),
        ("eke-3", "Q", 50, 0.98),
    ],
)
def test_reaches_the_optimum_from_random_starts(name, function, starts, least):
    assert success_rate(name, "filled", starts, function=function) >= least


def test_plain_descent_seldom_does():
    assert 0 < success_rate("eke-3", "descent", 200) < 0.15


def test_the_opening_start_escapes_four_times():
    trace = solve(load_case("eke-3"), "filled", start=START).trace
    minima = [round(leg.costs[-1], 2) for leg in trace if leg.kind == "descent"]
    assert minima == [8498.42, 8384.20, 8252.18, 8241.45, 8234.22]
    assert trace[0].points[0].tolist() == START
    assert all(before.steps[-1] == leg.steps[0] for before, leg in pairwise(trace))
    assert all((np.abs(np.diff(leg.points, axis=0)) <= 1).all() for leg in trace[:-1])


def test_each_step_of_a_descent_goes_to_the_cheapest_neighbour():
    case = load_case("eke-3")
    data, (leg,) = case.to_dict(), solve(case, "descent", start=START, polish=False).trace
    cheapest = [min(reference.cost(data, each) for each in neighbours(data, point)) for point in leg.points]
    assert leg.costs[1:] == pytest.approx(cheapest[:-1], abs=1e-8)
    assert cheapest[-1] > leg.costs[-1]


def test_counts_the_start_and_every_neighbour():
    units = [{"pmin": 0, "pmax": 100, "c0": 0, "c1": 10, "c2": 0.01}] * 2
    result = solve(Case(demand_mw=100, units=units), "descent", start=[47, 53], polish=False)
    assert (result.dispatch.tolist(), result.evaluations) == ([50, 50], 1 + 4 * 2)


@pytest.mark.parametrize("function", "GPQ")
def test_walks_go_down_the_function_that_plots_draw(function):
    case = load_case("eke-3")
    legs = [
        leg for leg in solve(case, "filled", start=START, function=function).trace if leg.kind == "escape"
    ]
    assert legs
    for leg in legs:
        values = filled_values(leg.parameters, leg.costs, np.linalg.norm(leg.points - leg.points[0], axis=1))
        assert values[0] == 0
        assert (np.diff(values[:-1]) < 0).all()
        around = np.array(
            [reference.cost(case.to_dict(), p) for p in neighbours(case.to_dict(), leg.points[0])]
        )
        assert (filled_values(leg.parameters, around, np.full(len(around), math.sqrt(2))) < 0).all()


def test_a_weak_push_still_makes_a_peak():
    assert success_rate("eke-3", "filled", 30, mu=0.1, rho=0.1) >= 0.9


def test_the_functions_are_the_papers():
    y, r, mu, c = 0.7, 3.0, 0.2, 0.4
    leg = {"f_star": 10.0, "mu": mu, "rho": 0.5, "c": c, "tau": 2.0, "width": 50.0}
    g, p, q = (
        filled_values(leg | {"function": name}, np.array([10 + y]), np.array([r]))[0] for name in "GPQ"
    )
    assert g == pytest.approx(y * mu * ((1 - c) * ((1 - c * mu) / (mu - c * mu)) ** (-y / 2) + c) - 0.5 * r)
    assert math.exp(p) == pytest.approx(math.exp(-(r**2) / 50) / (1 + y))
    assert -math.expm1(-q) == pytest.approx(-y * math.exp(r**2 / 50))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("function", "GPQ")
def test_the_functions_stay_finite(function):
    leg = {"function": function, "f_star": 0.0, "mu": 1e-12, "rho": 1e9, "c": 0.5, "tau": 1e-9, "width": 1e-6}
    costs, distances = np.meshgrid([-1e9, -1.0, 0.0, 1e9], [0.0, 1e6])
    assert np.isfinite(filled_values(leg, costs, distances)).all()


@pytest.mark.parametrize("step", [0.25, 10])
def test_step_sets_the_lattice(step):
    dispatch = solve(load_case("eke-3"), "filled", step=step, polish=False).dispatch
    assert np.array_equal(dispatch / step, (dispatch / step).round())
    assert dispatch == pytest.approx([300.27, 400, 149.73], abs=step)


def test_a_descent_jumps_a_zone_and_stops_at_a_fractional_limit():
    cheap = {"pmin": 0, "pmax": 80.4, "c0": 0, "c1": 10, "c2": 0, "zones": [[20.5, 60]]}
    case = Case(demand_mw=100, units=[cheap, {"pmin": 0, "pmax": 100, "c0": 0, "c1": 20, "c2": 0}])
    outputs = solve(case, "descent", start=[18, 82], polish=False).trace[0].points[:, 0]
    assert (20.5, 60) in pairwise(outputs)
    assert outputs[-1] == 80.4


def test_the_shortcut_for_g_gives_the_very_same_number():
    for y, mu, c in ((40.0, 0.1, 0.5), (9e3, 1e-7, 0.01), (500.0, 0.5, 0.9)):
        decay = functions.decay_rate(mu, c)
        assert y * decay > functions.FULL_DECAY
        assert functions.g_far_above(y, 7.0, mu, 2.0, c) == functions.g_value(y, 7.0, mu, 2.0, c, 1.0, decay)
