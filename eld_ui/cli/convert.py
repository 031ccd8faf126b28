"""`eld convert`: any readable case as JSON, xlsx or CSV."""

from pathlib import Path

import click

from eld_core import Case, CaseError
from eld_core.formats.export import case_to_bytes, template
from eld_core.formats.loading import write_case
from eld_ui.cli.case_argument import takes_case


def _write(case: Case, output: str, *, force: bool) -> None:
    if output == "-":
        click.echo(case_to_bytes(case, "json"), nl=False)
        return
    if Path(output).exists() and not force:
        raise CaseError(f"“{output}” exists already; choose another name, or replace it with --force.")
    if notice := write_case(case, output):
        click.echo(notice, err=True)
    click.echo(f"Wrote {output}.", err=True)


def _write_template(context: click.Context, _: click.Parameter, output: str | None) -> None:
    if output is not None:
        _write(template(), output, force=context.params.get("force", False))
        context.exit()


@click.command("convert")
@takes_case
@click.argument("output", default="-")
@click.option("--force", is_flag=True, is_eager=True, help="Replace OUTPUT if it exists.")
@click.option(
    "--template",
    metavar="FILE",
    expose_value=False,
    callback=_write_template,
    help="Only write an example to fill in.",
)
def command(case: Case, output: str, force: bool) -> None:
    """Save a case as JSON, xlsx or CSV.

    OUTPUT ends in .json or .xlsx, which hold the whole case, or in .csv, which holds its units.
    Without OUTPUT, the JSON is printed.
    """
    _write(case, output, force=force)
