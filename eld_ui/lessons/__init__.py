"""Lessons are TOML files, which docs/teaching.md describes. Those in this folder come with the page."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, ValidationError, model_validator

from eld_core.model.errors import CaseError, Problem

FOLDER = Path(__file__).parent
BUNDLED = ("hour", "day", "network")

Words = Annotated[str, Field(max_length=2000)]


class Step(BaseModel):
    """Without `watch`, the `answer` is typed. With it, that element must come to show it, or `contains`."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    say: Words
    case: str | dict[str, Any] | None = None
    view: Words | None = None
    table: bool = True
    sheet: Words | None = None
    show: Words | None = None
    settings: dict[str, Words] = {}
    controls: dict[str, Any] = {}
    ask: Words = ""
    answer: FiniteFloat | None = None
    within: Annotated[FiniteFloat, Field(ge=0)] = 0.01
    measure: Words = ""
    watch: Words | None = None
    contains: Words | None = None
    hint: Words = ""
    then: Words = ""

    @model_validator(mode="after")
    def _can_be_checked(self) -> Self:
        if bool(self.watch) != bool(self.contains) and (self.answer is None or self.contains):
            raise ValueError("give watch together with answer or contains")
        return self


class Lesson(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    title: Words
    steps: Annotated[tuple[Step, ...], Field(min_length=1, max_length=100)]

    def case_at(self, index: int) -> str | dict[str, Any] | None:
        """A step without a case has that of the step before."""
        return next((step.case for step in self.steps[index::-1] if step.case is not None), None)


def lesson_from(data: object) -> Lesson:
    try:
        return Lesson.model_validate(data)
    except ValidationError as error:
        raise CaseError(
            Problem(f"{_place(fault['loc'])}: {fault['msg']}.") for fault in error.errors()
        ) from None


def _place(keys: tuple[int | str, ...]) -> str:
    match keys:
        case ("steps", int(index), *rest):
            return ", ".join([f"Step {index + 1}", *map(str, rest[:1])])
    return ", ".join(["The lesson", *map(str, keys[:1])])


def read_lesson(content: bytes) -> Lesson:
    try:
        return lesson_from(tomllib.loads(content.decode("utf-8-sig")))
    except UnicodeDecodeError:
        raise CaseError("The lesson is not UTF-8 text; save it as that.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise CaseError(f"The lesson is not TOML: {error}.") from None


@cache
def bundled_lesson(name: str) -> Lesson:
    if name not in BUNDLED:
        raise CaseError(f"There is no such lesson; choose from {', '.join(BUNDLED)}.")
    return read_lesson((FOLDER / f"{name}.toml").read_bytes())
