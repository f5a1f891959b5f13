import json
from pathlib import Path

import jsonschema
import pytest
import yaml
from support import CLEAN, EXAMPLES, FIGURES, ROOT, run, write

import rateplot

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize(
    "path", [*(ROOT / "specs" / f"{name}.yaml" for name in FIGURES), *EXAMPLES], ids=lambda p: p.stem
)
def test_the_schema_accepts_our_specs(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), json.loads(run("schema").stdout))


@pytest.mark.parametrize("old, new", [("on-off", "onoff"), ("0.125", "7"), ("title", "titel"), ("error", "eror")])
def test_the_schema_finds_mistakes(old, new):
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(yaml.safe_load(CLEAN.replace(old, new)), json.loads(run("schema").stdout))


def test_the_schema_describes_every_key():
    def undescribed(node):
        if isinstance(node, dict):
            yield from (
                key for key, value in node.get("properties", {}).items() if key != "kind" and "description" not in value
            )
        for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
            yield from undescribed(child)

    assert list(undescribed(json.loads(run("schema").stdout))) == []


@pytest.mark.parametrize(
    "text",
    [
        "Title: 2024\nCurves: [{fading: Rayleigh, CSIR: Full, rate: Capacity, csit: null}]",
        "curves: [{fading: ON_OFF, csir: none, rate: {kind: GMI K2, Threshold: P}, id: 7, style: {line: Dash_Dot}}]",
        "params: {law: rayleigh}\nlegend: Lower Right\ncurves: [{fading: law, csir: full, rate: mi}]",
        "curves: [{for: {k: [tci, tcp]}, fading: none, csir: none, csit: full, power: {kind: k, threshold: 1}, "
        "rate: mi}]",
        "defaults:\nsnr_db: {From: 0, TO: 3}\ntolerance: 1e-4\n"
        "curves: [{fading: {Kind: rice, K: 2}, csir: full, rate: mi}]",
    ],
)
def test_the_schema_that_init_provides_flags_no_valid_spec(text):
    run("init", "rf4")
    named = Path("specs/rf4.yaml").read_text().partition("\n")[0].partition("$schema=")[2]
    assert rateplot.load_spec(write("specs/mine.yaml", text)).curves
    jsonschema.validate(yaml.safe_load(text), json.loads(Path("specs", named).read_text()))
