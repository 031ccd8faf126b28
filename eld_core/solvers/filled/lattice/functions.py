"""The three filled functions, of y = f(x) − f* and r = ‖x − x*‖. Kernels and plots share these formulas."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numba.extending import register_jitable

from eld_core.model.arrays.curves import Floats

Numbers = Any  # one number in a kernel, an array in a plot
FULL_DECAY = 100.0


@register_jitable
def decay_rate(mu: float, c: float) -> float:
    """The logarithm of the base in G's weight V."""
    return math.log(1.0 - c * mu) - math.log(mu) - math.log(1.0 - c)


@register_jitable
def g_far_above(y: float, r: float, mu: float, rho: float, c: float) -> float:
    """G where V has fallen to c·μ, as it has for most of a walk. That saves the exponential."""
    return y * mu * c - rho * r


@register_jitable
def g_value(y: Numbers, r: Numbers, mu: float, rho: float, c: float, tau: float, decay: float) -> Numbers:
    """y·V(y) − ρ·r. V grows without bound as y falls, so it is held at V(−τ) = 1 from there on."""
    exponent = np.maximum(np.minimum(-y / tau, 1.0) * decay, -FULL_DECAY)
    return y * mu * ((1.0 - c) * np.exp(np.minimum(exponent, 700.0)) + c) - rho * r


@register_jitable
def p_value(y: Numbers, r: Numbers, width: float) -> Numbers:
    """The logarithm of exp(−r²/width) / (1 + y), cut off just short of its pole at y = −1."""
    return -r * r / width - np.log(np.maximum(1.0 + y, 1e-3))


@register_jitable
def q_value(y: Numbers, r: Numbers, width: float) -> Numbers:
    """sign(Q)·log(1 + |Q|) for Q = −y·exp(r²/width): in the same order as Q, and never overflowing."""
    return -np.sign(y) * np.logaddexp(0.0, np.log(np.maximum(np.abs(y), 1e-300)) + r * r / width)


def filled_values(parameters: Mapping[str, Any], costs: Floats, distances: Floats) -> Floats:
    """The filled function of a probe or an escape, at points with these costs and distances from x*.

    `parameters` are those of the leg. A distance is the Euclidean norm over all units, in MW.
    The value at x* is 0. G is given as it is, P and Q on the logarithmic scales above.

    >>> leg = {"function": "G", "f_star": 100.0, "mu": 0.1, "rho": 2.0, "c": 0.5, "tau": 1.0}
    >>> filled_values(leg, np.array([100.0, 140.0]), np.array([0.0, 3.0])).tolist()
    [0.0, -4.0]
    """
    y, r = np.asarray(costs, float) - parameters["f_star"], np.asarray(distances, float)
    if parameters["function"] == "G":
        mu, rho, c, tau = (parameters[name] for name in ("mu", "rho", "c", "tau"))
        return g_value(y, r, mu, rho, c, tau, decay_rate(mu, c))
    return {"P": p_value, "Q": q_value}[parameters["function"]](y, r, parameters["width"])
