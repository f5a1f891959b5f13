import json

import pytest
import yaml
from support import run, write

from rateplot.checks import verify


def test_verify_agrees_and_shows_the_known_differences():
    verdicts = [row["verdict"] for row in json.loads(run("verify", "--json").stdout)]
    known = [verdict for verdict in verdicts if verdict != "agrees"]
    assert sorted(known) == ["known difference: error in the paper"] * 2 + ["known difference: loose rounding"] * 2


@pytest.mark.parametrize("old, new", [("'-4.14'", "'-4.15'"), ("'2.39'", "'2.45'")])
def test_verify_fails_on_any_other_disagreement(folder, old, new):
    claims = [claim for claim in yaml.safe_load(verify.CLAIMS.read_text().replace(old, new)) if new in str(claim)]
    assert "DISAGREES" in run("verify", "--claims", write("claims.yaml", yaml.safe_dump(claims)), status=1).stdout
