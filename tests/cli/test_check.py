"""--check, --name and --keep-going, and what a picture says of its origin."""

import shutil
from pathlib import Path

import pytest
from PIL import Image
from support import AWGN, ROOT, bits, rows, run, write

import rateplot

SPEC = """\
params: {m: 2}
snr_db: {from: -10, to: 20}
axes: {x: {range: [-2, 8]}, y: {range: [0, 3]}}
defaults: {csir: full, rate: capacity}
curves:
  - {id: '=fading', fading: {kind: nakagami, m: m}, csit: full}
  - {id: awgn, fading: none}
"""
EVERY_FORMAT = "--format", "pdf,png,svg,tex,csv"
TABLE = Path("figures/a.csv")


def findings(*options, status=1):
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    printed = run("plot", "a.yaml", "--check", *options, status=status).stdout.splitlines()
    assert before == {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    return printed


@pytest.fixture
def table():
    run("plot", write("a.yaml", SPEC), "--format", "csv")
    return TABLE.read_text().splitlines()


def with_a_cell(table, line, column, change):
    cells = table[line - 1].split(",")
    index = table[0].split(",").index(column)
    cells[index] = str(change(cells[index]))
    write(TABLE, "\n".join([*table[: line - 1], ",".join(cells), *table[line:]]))


def test_a_picture_follows_the_resolved_spec():
    run("plot", write("a.yaml", SPEC), *EVERY_FORMAT)
    retyped = "# A comment\n" + SPEC.replace("m: 2", "m: 4 / 2.0").replace(
        "id: awgn, fading: none", "Fading: None, id: awgn"
    )
    for same in (SPEC, retyped, SPEC.replace("fading: none", "fading: none, source: A book"), SPEC + "legend: auto"):
        write("a.yaml", same)
        assert findings(*EVERY_FORMAT, status=0) == ["figures: up to date, 1 figure"]
    for other in (
        SPEC.replace("[-2, 8]", "[-2, 9]"),
        SPEC.replace("id: awgn", "id: awgn, label: A"),
        SPEC + "title: A",
    ):
        write("a.yaml", other)
        assert [line.split(": ")[1] for line in findings(*EVERY_FORMAT)] == ["it was drawn from another spec"] * 4
        findings("--format", "csv", status=0)


def test_a_picture_names_its_version_and_settings():
    run("plot", write("a.yaml", SPEC), *EVERY_FORMAT, "--set", "m=(1 + 2)")
    with Image.open("figures/a.png") as picture:
        assert f"rateplot {rateplot.__version__};" in picture.info["Description"]
    findings(*EVERY_FORMAT, "--set", "m=3", status=0)
    assert [line.endswith("another spec, with --set m=(1 + 2)") for line in findings(*EVERY_FORMAT)] == [True] * 4 + [
        False
    ]


def test_a_picture_follows_its_data_and_its_sweep():
    curve = "{fading: {kind: measured, file: gains.csv}, csir: full, rate: mi, gain_db: 0 * g}"
    text = f"params: {{g: 0}}\nsnr_db: 0\nsweep: {{param: g, values: [0, 1]}}\ndata: own.csv\ncurves: [{curve}]"
    files = {"a.yaml": text, "gains.csv": "gain\n1\n2\n", "own.csv": "g,rate_bits\n0,1\n1,1\n"}
    edits = {"a.yaml": ("0 * g", "1 * g"), "gains.csv": ("2", "3"), "own.csv": ("0,1", "0,2")}
    for name, content in files.items():
        write(name, content)
    run("plot", "a.yaml", "--format", "tex")
    for name, edit in edits.items():
        write(name, files[name].replace(*edit))
        findings("--format", "tex")
        write(name, files[name].replace("\n", "\r\n"))
        findings("--format", "tex", status=0)


def test_a_changed_number_is_one_line_with_the_worst_point(table):
    write("a.yaml", SPEC.replace("m: 2", "m: 2.00001"))
    (line,) = findings("--format", "csv")
    link = "csir: full, csit: full, rate: capacity"
    was, now = (bits(link, -10, fading={"kind": "nakagami", "m": m})[0] for m in (2, 2.00001))
    start, _, end = line.partition(" was ")
    assert start == "figures/a.csv:2: curve '=fading': rate_bits at snr_db = -10"
    assert [float(number) for number in end.split(", and is now ")] == pytest.approx([was, now], rel=1e-10)


@pytest.mark.parametrize("column", ["rate_bits", "ebn0_db", "snr_db", "power_cutoff"])
def test_last_digits_are_no_change_but_others_are(table, column):
    with_a_cell(table, 5, column, lambda cell: float(cell) * (1 + 1e-12))
    findings("--format", "csv", status=0)
    with_a_cell(table, 5, column, lambda cell: float(cell) * (1 + (1e-2 if column == "power_cutoff" else 1e-7)))
    (line,) = findings("--format", "csv")
    assert line.startswith("figures/a.csv:5: curve '=fading'")


def test_missing_and_surplus_things(table):
    write("a.yaml", SPEC.replace("id: awgn", "id: unfaded"))
    first = next(number for number, line in enumerate(table, 1) if line.startswith("awgn"))
    assert findings() == [
        "figures/a.pdf: this file is missing",
        "figures/a.png: this file is missing",
        "figures/a.csv: curve 'unfaded': it is missing",
        f"figures/a.csv:{first}: curve 'awgn': it is not in the spec",
    ]


@pytest.mark.parametrize(
    ("column", "cell"),
    [
        ("rate_bits", "abc"),
        ("rate_bits", ""),
        ("snr_db", "nan"),
        ("snr_db", "1e9"),
        ("error_bits", "inf"),
        ("curve", '"a"b'),
        ("ebn0_db", "1,2"),
    ],
)
def test_a_damaged_cell_is_a_finding_with_its_line(table, column, cell):
    with_a_cell(table, 4, column, lambda _: cell)
    assert findings("--format", "csv")[0].startswith("figures/a.csv:4: ")


@pytest.mark.parametrize(
    "content", [b"", b"x,y\n1,2\n", b"\x89PNG\r\n", b"\0\xff" * 99, b"curve;snr_db\n", b"a" * 200_000]
)
def test_a_foreign_file_is_a_finding(table, content):
    write(TABLE, content)
    write("figures/a.png", content)
    assert [line.split(" ")[0] for line in findings("--format", "csv,png")] == ["figures/a.csv:1:", "figures/a.png:"]


def test_a_file_that_was_saved_again_or_cut_short(table):
    write(TABLE, ("\ufeff" + "\r\n".join(table) + "\r\n\r\n").encode())
    findings("--format", "csv", status=0)
    write(TABLE, "\n".join(table[:-1]))
    assert "snr_db = 20, which the file lacks" in run("plot", "a.yaml", "--check", "--format", "csv").stderr
    run("plot", "a.yaml", "--format", "png")
    write("figures/a.png", Path("figures/a.png").read_bytes()[:5000])
    assert findings("--format", "png") == ["figures/a.png: it is cut short"]


def test_a_variant_lies_beside_the_original():
    assert (
        run("fig", "rf2", "--set", "eps=0.05", "--name", "rf2-0.05", "--format", "csv").stdout
        == "figures/rf2-0.05.csv\n"
    )
    run("fig", "rf2", "--set", "eps=0.05", "--name", "rf2-0.05", "--format", "csv", "--check")
    for refused in (("all", "--name", "a"), ("fig", "rf2", "--name", "../a"), ("fig", "rf2", "--name", "a.pdf")):
        run(*refused, status=2)


@pytest.mark.parametrize(
    ("broken", "status"),
    [
        ("curves: [{fading: raleigh}]", 2),
        ("snr_db: [-100]\ncurves: [{fading: rayleigh, csir: none, rate: capacity}]", 1),
    ],
)
def test_one_figure_that_fails_among_several(broken, status):
    specs = write("a.yaml", f"curves: [{{{AWGN}}}]"), write("b.yaml", broken)
    assert "nothing was written" in run("plot", *specs, "--format", "csv", status=status).stderr
    assert not Path("figures").exists()
    result = run("plot", *specs, "--format", "csv", "--keep-going", status=status)
    assert result.stdout == "figures/a.csv\n" and "1 of 2 figures not written: b.yaml" in result.stderr


def test_verify_does_not_read_an_edited_spec(monkeypatch):
    shutil.copytree(ROOT / "specs", "edited")
    for path in Path("edited").glob("*.yaml"):
        path.write_text("broken")
    monkeypatch.setattr("rateplot.checks.verify.BUILT_IN", Path("edited"))
    assert "0 disagree" in run("verify").stdout


def test_the_points_that_an_inset_adds_are_compared_with_the_reference_too():
    write("a.yaml", SPEC.replace("from: -10", "from: -30") + "reference: awgn\ninset: {}\n")
    run("plot", "a.yaml", "--format", "csv")
    assert all(row["ratio"] and row["gap_db"] for row in rows(Path("figures/a.csv")))
    findings("--format", "csv", status=0)
