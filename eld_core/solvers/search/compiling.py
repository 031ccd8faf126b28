"""The parts that kernels are made of. They allocate nothing, so they need no reference counts."""

from typing import cast

from numba.extending import register_jitable

from eld_core.model.jit import Function


def part(function: Function) -> Function:
    """Compiled into the kernels that call it, with no entry of its own; from Python it runs as written."""
    return cast("Function", register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A `part` of an inner loop, where handing over a system's arrays would cost more than the work."""
    return cast("Function", register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))
