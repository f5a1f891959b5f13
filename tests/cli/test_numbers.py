import json
import re

import numpy as np
import pytest
from support import rows, run

pytestmark = pytest.mark.usefixtures("folder")


def test_rate_for_a_scenario_in_each_format():
    options = (
        "rate",
        "--fading",
        "rayleigh",
        "--csir",
        "full",
        "--csit",
        "full",
        "--rate",
        "capacity",
        "--snr-db",
        "10",
    )
    assert re.search(r"2\.979421865.*power_cutoff=0\.0767", run(*options).stdout)
    (as_json,), (as_csv,) = json.loads(run(*options, "--json").stdout), rows(run(*options, "--csv").stdout)
    assert as_json["rate_bits"] == pytest.approx(float(as_csv["rate_bits"])) == pytest.approx(2.97942186532)


def test_rate_by_ebn0_and_by_bits():
    def ask(*arguments):
        return json.loads(run("rate", *arguments, "--json").stdout)

    assert ask("rf5", "--curve", "tci-mi", "--ebn0-db", "-2")[0]["rate_bits"] == pytest.approx(3.10e-4, rel=1e-3)
    assert ask("oof1", "--curve", "no-fading", "--bits", "2")[0]["snr_db"] == pytest.approx(10 * np.log10(3), abs=1e-10)
    # The curve turns back at 4.8486 dB, so both solutions lie within one step of the first scan.
    both = ask("oof1", "--curve", "gmi-k2", "--ebn0-db", "4.849")
    assert [row["ebn0_db"] for row in both] == pytest.approx([4.849] * 2, abs=1e-9)
    assert 0.01 < both[1]["snr_db"] - both[0]["snr_db"] < 1
    assert "no solution" in run("rate", "oof1", "--curve", "gmi-k1", "--bits", "2", status=1).stderr


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("rf4", "one of --snr-db"),
        ("rf4 --snr-db 0 --bits 1", "one of --snr-db"),
        ("--snr-db 0", "either a figure"),
        ("--fading none --snr-db 0", "needs --csir and --rate"),
        ("--fading raleigh --csir full --rate mi --snr-db 0", "did you mean 'rayleigh'"),
        ("rf4 --curve tci-m --snr-db 0", "did you mean 'tci-mi'"),
        ("rf4 --snr-db 81", "-100 to 80"),
        ("rf4 --snr-db nan", "no number"),
        ("rf4 --bits 0", "above 0"),
        ("rf5 --snr-db 10", "curve 'tci-mi'.*at SNR 10 dB"),
        ("rf44 --snr-db 0", "did you mean 'rf4'"),
    ],
)
def test_rate_refuses_bad_questions(arguments, cause):
    assert re.search(cause, run("rate", *arguments.split(), status=2).stderr)
