"""The commands for editing specs: check, init and schema."""

from contextlib import suppress

import click

from rateplot.cli.common import announce, complete_target, print_json, report, set_option
from rateplot.core.errors import InputError, OutputError, did_you_mean, quoted
from rateplot.spec.catalog import BUILT_IN, LOCAL, SCHEMA_NAME, specs_in


@click.command()
@click.argument("specs", nargs=-1, required=True, metavar="SPEC...", shell_complete=complete_target)
@set_option
@click.pass_context
def check(context: click.Context, specs: tuple[str, ...], params: dict[str, str]) -> None:
    """Validate specs without computing them."""
    from rateplot.core.errors import counted
    from rateplot.spec.load import read_spec

    failed = False
    for target in specs:
        try:
            spec = read_spec(target, params)
        except InputError as error:
            report(error)
            failed = True
        else:
            announce(spec.readings, spec.warnings)
            click.echo(f"{spec.files[0]}: ok, {counted(len(spec.curves), 'curve')}")
    context.exit(2 if failed else 0)


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME...]")
def init(names: tuple[str, ...]) -> None:
    """Copy built-in specs into ./specs, to edit them.

    With no NAME, copies all of them. No spec is overwritten. The schema for editors is put beside them.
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
    _provide_the_schema()


def _provide_the_schema() -> None:
    """One from an earlier version would flag new keys, so it is replaced. Any other file of that name stays."""
    import json

    from rateplot.output.files import write_together
    from rateplot.spec.keys.schema import json_schema

    target, content = LOCAL / SCHEMA_NAME, f"{json.dumps(json_schema(), indent=2)}\n".encode()
    with suppress(OSError):
        if (present := target.read_bytes()) == content or b'"rateplot spec"' not in present:
            return
    write_together({target: content})


@click.command()
def schema() -> None:
    """Print the JSON Schema of a spec, for editors."""
    from rateplot.spec.keys.schema import json_schema

    print_json(json_schema())


COMMANDS: list[click.Command] = [check, init, schema]
