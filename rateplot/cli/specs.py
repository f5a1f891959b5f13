"""The commands for editing specs: check, init and schema."""

import click

from rateplot.cli.common import print_json, report, set_option
from rateplot.core.errors import InputError, OutputError, did_you_mean, quoted
from rateplot.spec.catalog import BUILT_IN, LOCAL, specs_in


@click.command()
@click.argument("specs", nargs=-1, required=True, metavar="SPEC...")
@set_option
@click.pass_context
def check(context: click.Context, specs: tuple[str, ...], params: dict[str, str]) -> None:
    """Validate specs without computing them."""
    from rateplot.spec.load import load_spec

    failed = False
    for target in specs:
        try:
            spec = load_spec(target, params)
        except InputError as error:
            report(error)
            failed = True
        else:
            click.echo(f"{spec.files[0]}: ok, {len(spec.curves)} curve{'s' * (len(spec.curves) > 1)}")
    context.exit(2 * failed)


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME...]")
def init(names: tuple[str, ...]) -> None:
    """Copy built-in specs into ./specs, to edit them.

    With no NAME, copies all of them. Nothing is overwritten.
    """
    from rateplot.output.files import write_together

    known, present = specs_in(BUILT_IN), specs_in(LOCAL)
    if unknown := set(names) - known.keys():
        name = min(unknown)
        raise InputError(f"there is no built-in spec {quoted(name)}{did_you_mean(name, known, listing='there are')}")
    for name in dict.fromkeys(names or known):
        target = present.get(name, LOCAL / known[name].name)
        try:
            exists = target.exists() or target.is_symlink()
        except OSError as error:
            raise OutputError(f"{target}: cannot be written: {error.strerror}") from None
        if exists:
            click.echo(f"{target} exists already, and is kept", err=True)
        else:
            write_together({target: known[name].read_bytes()})
            click.echo(target)


@click.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    from rateplot.spec.schema import json_schema

    print_json(json_schema())


COMMANDS: list[click.Command] = [check, init, schema]
