"""The commands. They import the heavy modules only when they run, so that `--help` is instant."""

import gc
import os
import sys
from typing import Any

import click

from rateplot import __version__
from rateplot.cli import checking, figures, gmi, numbers, specs
from rateplot.cli.common import exit_status, report
from rateplot.core.errors import RateplotError
from rateplot.core.text import PIPED
from rateplot.jobs.progress import notices


class _Group(click.Group):
    def invoke(self, context: click.Context) -> Any:
        # A program may run several commands, each with its own standard input.
        PIPED.clear()
        try:
            with notices():
                return super().invoke(context)
        except RateplotError as error:
            report(error)
            context.exit(exit_status(error))
        except MemoryError:
            report("there is not enough memory; use fewer points or samples")
            context.exit(1)
        except KeyboardInterrupt:
            click.echo("\nrateplot: interrupted", err=True)
            context.exit(130)


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="rateplot")
def cli() -> None:
    """Information rates of fading channels, from YAML specs to journal figures.

    Start with `rateplot list` and `rateplot fig rf4`. To ask your own question, run `rateplot init rf4` and
    edit specs/rf4.yaml.

    The exit status is 0, 1 if a computation or a write failed, and 2 for bad input.
    """


for command in (*figures.COMMANDS, *specs.COMMANDS, *numbers.COMMANDS, *gmi.COMMANDS, *checking.COMMANDS):
    cli.add_command(command)


def main() -> None:
    # Our arrays are small and the figures run in parallel, so BLAS threads would only compete.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Importing matplotlib and SciPy makes many objects and no garbage, so collecting often only costs time.
    gc.set_threshold(1_000_000)
    # We choose our own canvases, and a backend that is not installed would stop matplotlib's import.
    os.environ.pop("MPLBACKEND", None)
    # Results are UTF-8 like our files, whatever the console's code page. Messages are only read there.
    for stream, encoding in ((sys.stdout, "utf-8"), (sys.stderr, None)):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        cli(prog_name="rateplot")
    except OSError as error:
        # Click ends quietly on a closed pipe; this is a full disk under standard output.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        report(f"{error.filename or 'standard output'}: {error.strerror}")
        sys.exit(1)
    finally:
        # The process is ending, so spare it the last collection over all those objects.
        gc.freeze()
