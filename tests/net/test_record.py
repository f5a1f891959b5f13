import json

import numpy as np
import pytest

from . import COMBINATIONS, RECORD, combination, outcome, table, write_files

PIECES = 4


@pytest.mark.parametrize("piece", range(PIECES))
def test_each_combination_gives_what_is_on_record(piece, folder):
    write_files(folder)
    record = json.loads(RECORD.read_text())
    assert len(record) == COMBINATIONS
    for seed in range(piece, COMBINATIONS, PIECES):
        entry, (scenario, verdict) = record[seed], outcome(seed)
        assert verdict == entry["verdict"], combination(seed)
        if "rate_bits" in entry:
            found, errors = table(scenario)
            assert found["columns"] == entry["columns"], combination(seed)
            close = np.isclose(found["rate_bits"], entry["rate_bits"], rtol=1e-11, atol=2 * errors, equal_nan=True)
            assert close.all(), combination(seed)
