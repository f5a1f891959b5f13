"""The commands for editing specs: check, init and schema."""

import click

from rateplot.cli.common import announce, complete_target, print_json, report, set_option
from rateplot.core.errors import InputError


@click.command()
@click.argument("specs", nargs=-1, required=True, metavar="SPEC...", shell_complete=complete_target)
@set_option
@click.pass_context
def check(context: click.Context, specs: tuple[str, ...], params: dict[str, str]) -> None:
    """Validate specs without computing them."""
    from rateplot.core.errors import counted
    from rateplot.spec.load import read_figure

    failed = False
    for target in specs:
        try:
            figure = read_figure(target, params)
        except InputError as error:
            report(error)
            failed = True
        else:
            announce(figure.readings, figure.warnings)
            click.echo(f"{figure.files[0]}: ok, {counted(len(figure.curves), 'curve')}")
    context.exit(2 if failed else 0)


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME...]")
def init(names: tuple[str, ...]) -> None:
    """Copy built-in specs into ./specs, to edit them.

    With no NAME, copies all of them. No spec is overwritten. The schema for editors is put beside them.
    """
    from rateplot.jobs.init import copy_built_in, provide_the_schema

    for path, is_new in copy_built_in(names):
        click.echo(path if is_new else f"{path} exists already, and is kept", err=not is_new)
    provide_the_schema()


@click.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    from rateplot.spec.keys.schema import json_schema

    print_json(json_schema())


COMMANDS: list[click.Command] = [check, init, schema]
