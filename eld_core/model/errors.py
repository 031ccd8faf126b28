"""Refusals that say where the trouble is and how to mend it."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One thing wrong with an input. `row` is the unit's index, counted from 0."""

    message: str
    field: str | None = None
    unit: str | None = None
    row: int | None = None

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.unit, self.field) if part)
        return f"{place}: {self.message}" if place else self.message


class CaseError(ValueError):
    """A bad or infeasible case, or a bad option. `problems` lists everything that is wrong."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class InfeasibleError(CaseError):
    """It is proven that no dispatch serves the demand."""


class UnsolvedError(CaseError):
    """The method stopped before it found a dispatch. One may still exist."""
