"""The tables of the commands `rate` and `wideband`. They show no digit that is not known."""

import math
from collections.abc import Mapping
from decimal import ROUND_DOWN, Context

from rateplot.core.arrays import to_db
from rateplot.core.results import error_columns, result_named
from rateplot.curves.answers.wideband import Wideband
from rateplot.curves.points import BASIC_COLUMNS, RATE, SNR_ERROR
from rateplot.tables.rows import COLUMNS, Listed, Row, aligned, known_digits, rows_of

_MOST_PARAMETERS_SHOWN = 10


def rate_table(curves: Listed) -> str:
    rows = [[*_numbers(row), _parameters(row)] for row in rows_of(curves)]
    return aligned([*COLUMNS, "parameters" if any(row[-1] for row in rows) else ""], rows, text_columns=(0, 5))


def _number(row: Row, name: str) -> float:
    value = row.get(name)
    return value if isinstance(value, float) else 0.0


def _numbers(row: Row) -> list[str]:
    snr_db, ebn0_db, bits, error, snr_error = (_number(row, name) for name in (*BASIC_COLUMNS, SNR_ERROR.column))
    ebn0_error = snr_error + (float(to_db(1 + error / bits)) if bits else 0.0)
    name = f"{row['panel']}/{row['curve']}" if "panel" in row else str(row["curve"])
    if row[RATE.column] is None:
        return [name, known_digits(snr_db, snr_error, ".6f"), "-", "-", "-"]
    return [
        name,
        known_digits(snr_db, snr_error, ".6f"),
        known_digits(ebn0_db, ebn0_error, ".6f"),
        known_digits(bits, error, ".10g"),
        f"{error:.1e}",
    ]


def _parameters(row: Row) -> str:
    """Errors are left to the CSV file, since the digits show them."""
    cells = []
    for name, value in row.items():
        result = result_named(name)
        error = _number(row, result.error.column) if result.error else 0.0
        if name in (*COLUMNS, *error_columns()):
            continue
        if error == math.inf:
            cells.append(f"{name}=unknown")
        elif isinstance(value, float):
            shown = float(Context(6, ROUND_DOWN).create_decimal(repr(value))) if result.rounds_down else value
            cells.append(f"{name}={known_digits(shown, error, '.6g')}")
    more = ["(more with --csv)"] if len(cells) > _MOST_PARAMETERS_SHOWN else []
    return " ".join(cells[:_MOST_PARAMETERS_SHOWN] + more)


def wideband_table(found: Mapping[str, Wideband]) -> str:
    header = ["curve", "Eb/N0 at low SNR", "slope", "least Eb/N0, if it turns back", "rate at high SNR"]
    return aligned(header, ([name, *_limits(each)] for name, each in found.items()), text_columns=(0, 1, 3, 4))


def _limits(w: Wideband) -> list[str]:
    def shown(value: float | None, error: float | None, style: str, unit: str = "") -> str:
        return "unknown" if value is None else known_digits(value, error or 0.0, style) + unit

    least = shown(w.least_ebn0_db, w.least_ebn0_error_db, ".4f", " dB")
    if w.least_at_snr_db is not None:
        snr = shown(w.least_at_snr_db, w.least_at_snr_error_db, ".2f", " dB")
        least += f" at SNR {snr}, {shown(w.least_at_bits, w.least_at_error_bits, '.4g', ' bit')}"
    converges, saturates = w.low_snr == "converges", w.high_snr == "saturates"
    return [
        shown(w.ebn0_limit_db, w.ebn0_limit_error_db, ".4f", " dB") if converges else w.low_snr,
        shown(w.slope, w.slope_error, ".4g") if converges else "-",
        least if w.turns_back else "-",
        f"saturates at {shown(w.rate_limit_bits, w.rate_limit_error_bits, '.4f', ' bit')}" if saturates else w.high_snr,
    ]
