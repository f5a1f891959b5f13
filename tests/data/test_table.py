import numpy as np
import pytest
from support import AWGN, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")
POINTS = "ebn0_db,rate_bits\n-1.5,0.25\n2.125,1.5\n"


def overlay(content):
    write("data/my code.csv", content)
    (data,) = rateplot.load_spec(write("data/s.yaml", f"data: my code.csv\ncurves: [{{{AWGN}}}]")).data
    return data


@pytest.mark.parametrize(
    "content",
    [
        *(POINTS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be")),
        *(POINTS.replace(",", mark) for mark in (";", "\t", " , ", "  ", "|")),
        *(POINTS.replace("\n", end) for end in ("\r\n", "\n\n", ",\n", "\n,\n")),
        POINTS.replace(",", ";").replace(".", ","),
        "sep=;\n" + POINTS.replace(",", ";"),
        ("Résultats, run 3\n\n" + POINTS).encode("cp1252"),
        "# " + POINTS,
        POINTS.upper(),
        POINTS.replace("-", "−"),
        POINTS.replace("ebn0_db,rate_bits", '"Eb/N0 (dB)","Rate [bits]"'),
        'ebn0_db,rate_bits\n"-1,5","0,25"\n"2,125","1,5"\n',
        "```csv\n" + POINTS + "```\n",
        "Eb/N0,Rate\ndB,bit/s/Hz\n" + POINTS.partition("\n")[2],
        "| Eb/N0 | rate |\n|---|---|\n| -1.5 | 0.25 |\n| 2.125 | 1.5 |\n",
        '"ebn0" "rate"\n"1" -1.5 0.25\n"2" 2.125 1.5\n',
        ",ebn0_db,rate\n0,-1.5,0.25\n1,2.125,1.5\n",
        "Eb/N0 (dB)  rate [bit]\n-1.5  0.25\n2.125  1.5\nEnd of the run\n",
        POINTS + "Average,0.875\n",
        POINTS.replace("1.5", "１.５"),
        f"EbNo (linear),rate (nats)\n{10**-0.15},{0.25 * np.log(2)}\n{10**0.2125},{1.5 * np.log(2)}",
        "code,rate,EbN0\nLDPC,0.25,-1.5\npolar,1.5,2.125\n",
        f"snr_db,rate\n{-1.5 + 10 * np.log10(0.25)},0.25\n{2.125 + 10 * np.log10(1.5)},1.5",
    ],
)
def test_points_as_people_save_them(content):
    data = overlay(content)
    np.testing.assert_allclose([data.x, data.y], [[-1.5, 2.125], [0.25, 1.5]])
    assert data.label == "my code"


@pytest.mark.parametrize(
    "content, cause",
    [
        (POINTS + "3,abc\n", "code.csv:4: in column 'rate_bits', 'abc'"),
        (POINTS + "#DIV/0!,1\n", "code.csv:4: .*#DIV/0!"),
        (POINTS + "3\n", "code.csv:4: expected 2 columns"),
        (POINTS + "3,-1\n", "code.csv:4: the rate -1"),
        (POINTS.replace(".", ","), "code.csv:2: .*decimal commas"),
        ("ebn0_db;rate\n1,234;2\n", "decimals or thousands"),
        (POINTS.replace("rate_bits", "rate_bts"), "no column 'rate_bits'.*did you mean 'rate_bts'"),
        ("1,2,5\n3,4,6\n", "no header"),
        ("ebn0_db,rate_bits\n", "no rows"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_a_bad_table_names_the_line_and_the_cause(content, cause):
    with pytest.raises(rateplot.InputError, match=cause):
        overlay(content)
