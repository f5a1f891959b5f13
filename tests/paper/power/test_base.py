import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import (
    SLACK,
    coarse_csir,
    error,
    fading,
    kind,
    levels,
    one_bit,
    rate_of,
    real,
    snr,
    truncated,
)
from support import bits

import rateplot
from rateplot.core.results import by_result
from rateplot.extensions.simulation.context import SimulationContext
from rateplot.extensions.simulation.draws import Feedback
from rateplot.extensions.simulation.powers import transmit


@settings(max_examples=120)
@given(
    fading,
    st.one_of(
        st.tuples(st.just("full"), truncated | st.sampled_from(["optimal", "waterfilling", "best-csir"])),
        st.tuples(one_bit, levels | st.sampled_from(["constant", "optimal", "waterfilling", "best-csir"])),
        st.tuples(kind("quantized", step=real(0.1, 1), bits=st.just(3), error=error), st.just("optimal")),
    ),
    st.just("full") | coarse_csir,
    st.sampled_from([0, 1, 4]),
    real(-100, 80),
)
def test_every_policy_spends_exactly_p(law, choice, csir, delay, snr_db):
    try:
        chosen = rateplot.Scenario(
            fading=law, csir=csir, csit=choice[0], power=choice[1], rate="gmi", block={"length": 4, "delay": delay}
        )
    except rateplot.InputError:
        assume(False)
    found = chosen.rates(snr_db)
    design = {name: column[0] for name, column in found.parameters.items()}
    assume(design.get("power_p_hat", 1) > 0 and (choice[1] in ("constant", "optimal") or found.rate_bits[0] > 0))
    # Fixed ratios spend nothing if they give power only to a state that never occurs.
    assume(design.get("power_level_0", 1) + design.get("power_level_1", 1) > 0 or not isinstance(choice[1], dict))
    power = 10 ** (snr_db / 10)
    # The absolute term is this test's own rounding in 1/cutoff - 1/g.
    assert spent(chosen, design, power) == pytest.approx(power, rel=1e-9, abs=1e-14)


def spent(chosen, design, power):
    """The mean of the simulator's own transmit rule, on a fine rule whose panels end at every jump."""
    context, channel, csit, csir = (
        SimulationContext(power, by_result(design), None),
        chosen.plan.channel,
        chosen.csit,
        chosen.csir,
    )
    early = channel.early * design.get("power_early", power)
    if channel.early == 1:
        return early
    cuts = csit.step * np.arange(1, 2**csit.bits) if csit.kind == "quantized" else []
    t = getattr(csir, "threshold", None) or 0
    edges = np.unique([0, np.inf, *cuts, t, getattr(chosen.policy, "threshold", 0), design.get("power_cutoff", 0)])
    g, w = (x.ravel() for x in chosen.fading.rule(edges[:-1], edges[1:], 3))
    receiver = ((g >= t) & (t > 0)).astype(int)

    def sent(state):
        return transmit(chosen.plan.policy, channel, context, Feedback(state, g), receiver)

    if csit.kind == "quantized":
        flips = np.bitwise_count(np.searchsorted(cuts, g, "right")[:, None] ^ np.arange(2**csit.bits))
        chance = csit.error**flips * (1 - csit.error) ** (csit.bits - flips)
        late = sum(w * chance[:, s] @ sent(np.full(len(g), s)) for s in range(2**csit.bits))
    else:
        late = w @ sent(np.searchsorted(np.unique(g), g))
    return early + (1 - channel.early) * late


@settings(max_examples=25)
@given(fading, st.just("full") | one_bit, st.sampled_from(["effective", "full"]), snr)
def test_delay_costs_and_its_limits_meet(law, csit, csir, snr_db):
    parts = {"fading": law, "csir": csir, "csit": csit, "rate": "gmi", "power": "optimal"}
    rates = np.array([rate_of(parts, snr_db, block={"length": 3, "delay": delay}) for delay in range(4)])
    assert np.all(rates[1:] <= SLACK * rates[:-1])
    ends = rate_of(parts, snr_db), rate_of(parts, snr_db, csit="none")
    assert rates[[0, -1]] == pytest.approx(ends, rel=2e-9)
    assert rate_of(parts, snr_db, block={"length": 1}) == pytest.approx(ends[0], rel=2e-9)


def test_a_phase_that_only_the_csit_undoes_is_unknown_before_it_arrives():
    fading = {"kind": "discrete", "gains": [1], "probabilities": [1], "phase": "uniform"}
    found = bits("csir: none, csit: full, rate: gmi, block: {length: 4, delay: 1}", 0, fading=fading)
    assert found == pytest.approx(0.75)
