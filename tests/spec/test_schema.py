import json

import jsonschema
import pytest
import yaml
from support import EXAMPLES, FIGURES, ROOT, run

CLEAN = """\
title: Café
snr_db: [-10, 3]
curves:
  - id: mine
    fading: on-off
    csir: {kind: flipped, error: 0.125}
    rate: gmi
"""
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
