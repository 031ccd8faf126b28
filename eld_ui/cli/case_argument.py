"""The CASE argument and the options on how to read it, shared by the commands."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from eld_core import load_case
from eld_core.model.notices import notices


def takes_case(command: Callable[..., None]) -> Callable[..., None]:
    """Give the command a loaded `Case` as its first argument."""

    @click.argument("source", metavar="CASE")
    @click.option("--demand", type=float, metavar="MW", help="Replaces the case's own demand.")
    @wraps(command)
    def with_case(source: str, demand: float | None, **options: Any) -> None:
        case = load_case(source)
        if demand is not None:
            case = case.replace(demand_mw=demand)
        for notice in notices(case):
            click.echo(notice, err=True)
        command(case, **options)

    return with_case
