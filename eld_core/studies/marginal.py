"""What one more megawatt costs, and what ignoring the ripple costs. Both are differences of optima."""

from collections.abc import Callable
from dataclasses import dataclass

from eld_core.model.case import Case
from eld_core.model.errors import InfeasibleError, UnsolvedError
from eld_core.model.evaluate import total_cost
from eld_core.model.result import Result
from eld_core.model.system import System, build_system
from eld_core.solvers.entry import solve_system
from eld_core.solvers.options import Options, read_options
from eld_core.solvers.protocol import Watch

_NO_RIPPLE = {"valve_amp": None, "valve_freq": None}


@dataclass(frozen=True)
class Prover:
    """The exact method on one set of units, which is built once and solved at any demand."""

    system: System
    unit_count: int
    options: Options
    cancelled: Callable[[], bool] | None = None

    @classmethod
    def of(cls, case: Case, time_limit: float, cancelled: Callable[[], bool] | None = None) -> "Prover":
        """`time_limit` holds for each solve."""
        options = read_options({"time_limit": time_limit, "trace": False})
        return cls(build_system(case), len(case.units), options, cancelled)

    def solve(self, demand: float) -> Result:
        watch = Watch(self.options.time_limit, self.cancelled)
        system = self.system._replace(demand=float(demand))
        return solve_system(system, self.unit_count, "exact", self.options, watch)

    def marginal_cost(self, demand: float, optimum: Result) -> float | None:
        if optimum.status != "optimal":
            return None
        for step in (1.0, -1.0):
            try:
                other = self.solve(demand + step)
            except InfeasibleError:
                continue
            except UnsolvedError:
                return None
            return (other.cost - optimum.cost) / step if other.status == "optimal" else None
        return None

    def cost_of_ignoring_ripple(self, smooth: "Prover", demand: float, optimum: Result) -> float | None:
        """`smooth` holds the same units without their ripple."""
        if optimum.status != "optimal":
            return None
        try:
            planned = smooth.solve(demand)
        except UnsolvedError:
            return None
        if planned.status != "optimal":
            return None
        paid = float(total_cost(self.system, planned.dispatch[self.system.rows]))
        return max(paid - optimum.cost, 0.0)  # it can be below only by the proof's tolerance

    @property
    def has_ripple(self) -> bool:
        return bool(self.system.stretches["amp"].any())


def marginal_cost(case: Case, time_limit: float = 5.0, *, optimum: Result | None = None) -> float | None:
    """The change in the optimum for one more MW; for one less, where no more can be served.

    With ripple there is no single λ, and the figure may be negative. It is None unless both optima are
    proven, each within `time_limit`. Pass the case's `optimum` if it is known, to save a solve.

    >>> from eld_core import load_case
    >>> round(marginal_cost(load_case("wood-3")), 2)
    9.15
    """
    prover = Prover.of(case, time_limit)
    optimum = optimum or _optimum(prover)
    return prover.marginal_cost(case.demand_mw, optimum) if optimum else None


def cost_of_ignoring_ripple(
    case: Case, time_limit: float = 5.0, *, optimum: Result | None = None
) -> float | None:
    """The optimum of the case without ripple, priced on the true curves, less the true optimum.

    It is 0 for a case without ripple, and None unless both optima are proven, each within `time_limit`.

    >>> from eld_core import load_case
    >>> round(cost_of_ignoring_ripple(load_case("eke-3")), 2)
    248.07
    """
    prover = Prover.of(case, time_limit)
    optimum = optimum or _optimum(prover)
    if not prover.has_ripple:
        return 0.0
    smooth = Prover.of(without_ripple(case), time_limit)
    return prover.cost_of_ignoring_ripple(smooth, case.demand_mw, optimum) if optimum else None


def without_ripple(case: Case) -> Case:
    units = [
        dict(unit) | _NO_RIPPLE | {"fuels": [dict(fuel) | _NO_RIPPLE for fuel in unit.fuels]}
        for unit in case.units
    ]
    return case.replace(units=units)


def _optimum(prover: Prover) -> Result | None:
    try:
        return prover.solve(prover.system.demand)
    except UnsolvedError:
        return None
