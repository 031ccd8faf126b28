"""Compiles the solvers' kernels ahead of the first solve, and says so when that takes a while."""

import logging
import sys

from eld_core import load_case, solve
from eld_core.model.jit import cache_folder
from eld_core.solvers.methods import METHODS

OWN_METHODS = [name for name, method in METHODS.items() if method.library is None]
CASES = ("eke-3", "eke-4")  # without and with losses

logger = logging.getLogger(__name__)


def announce_compiling() -> None:
    """One line on standard error, if the kernels are not in the cache."""
    if not any(cache_folder("eld_core.model.evaluate").glob("*/*.nbi")):
        print("Compiling the solvers. This happens once, and takes about half a minute.", file=sys.stderr)


def load_kernels() -> None:
    for method in OWN_METHODS:
        try:
            for name in CASES:
                solve(load_case(name), method)
        except ModuleNotFoundError:
            logger.warning("The method %s is missing", method)


def warm_up() -> None:
    load_kernels()
