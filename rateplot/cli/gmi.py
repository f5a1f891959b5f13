"""The command for any channel's samples: gmi."""

from pathlib import Path
from typing import Any

import click

import rateplot
from rateplot.cli.common import FILE, announce, json_option, print_json
from rateplot.core.errors import InputError
from rateplot.core.kinds import load
from rateplot.jobs.progress import saying

_COLUMNS = "column, by name or number; RE,IM for two. Repeat it for a vector."


@click.command()
@click.argument("file", type=FILE)
@click.option("--cells", type=click.IntRange(1), default=1, show_default=True, metavar="K", help="Cells of |y|^2.")
@click.option("--x", multiple=True, metavar="COLUMN", help=f"The input's {_COLUMNS}")
@click.option("--y", multiple=True, metavar="COLUMN", help=f"The output's {_COLUMNS}")
@click.option("--state", default="", metavar="COLUMN", help="The column of the receiver's states.")
@click.option(
    "--vector-axis", type=click.IntRange(0), metavar="N", help="The arrays' axis of antennas, from 1; 0 for none."
)
@click.option("--delimiter", metavar="MARK", help="Between the columns of a text, if it is not clear.")
@click.option("--decimal", metavar="MARK", help="point or comma.")
@click.option("--sheet", metavar="NAME", help="Of a workbook.")
@json_option
def gmi(file: Path, cells: int, as_json: bool, **keys: Any) -> None:
    """Estimate any channel's GMI from samples.

    FILE holds a complex Gaussian input x and the output y: as text with the columns x_re,x_im,y_re,y_im or
    complex x,y, or as a NumPy or MATLAB file. Numbered columns are vectors, and an optional `state` is the CSIR.
    """
    from dataclasses import asdict

    from rateplot.core.errors import counted

    signals = load("extensions.data.signals")
    samples = signals.read_samples(
        file, signals.SampleOptions(**{key: value for key, value in keys.items() if value is not None})
    )
    announce([samples.reading], samples.reading.warnings)
    try:
        with saying(lambda: "it has read the samples, and is fitting the cells; fewer --cells or samples are faster"):
            found = rateplot.sample_gmi(samples.x, samples.y, samples.state, cells=cells)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    if as_json:
        print_json(asdict(found))
    else:
        click.echo(
            f"GMI {found.gmi_bits:.6f} bit, standard error {found.stderr_bits:.2g} "
            f"({found.samples} samples, {counted(cells, 'cell')})"
        )


COMMANDS: list[click.Command] = [gmi]
