import numpy as np
from hypothesis import given, settings
from strategies import (
    SLACK,
    fixed_powers,
    rate_of,
    snr,
    threshold,
)


@settings(max_examples=80)
@given(fixed_powers, snr, threshold)
def test_better_receivers_get_more_at_equal_powers(parts, snr_db, t):
    def rate(name, **changes):
        return rate_of(parts, snr_db, rate=name, **changes)

    cells = {"kind": "gmi-cells", "edges": [t, 4 * t]}
    gmi, rgmi, mi, best = rate("gmi"), rate("rgmi"), rate("mi"), rate("mi", csir="effective")
    chains = [
        [gmi, rate(cells), rgmi, mi, best],
        [rate(cells | {"model": "lmmse"}), rate(cells)],
        [rate({"kind": "gmi-k2", "threshold": t}), rgmi],
        [rate("gmi-kinf"), rgmi],
        [rate("hardening-bound"), gmi],
    ]
    for chain in chains:
        values = np.array([value for value in chain if value is not None])
        assert np.all(values[:-1] <= SLACK * values[1:]), chain
