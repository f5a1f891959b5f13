"""Random scenarios for the property tests."""

from hypothesis import strategies as st

import rateplot

SLACK = 1 + 3e-9


def real(low, high):
    return st.floats(low, high).map(lambda x: round(x, 3))


def kind(name, **parameters):
    return st.fixed_dictionaries({"kind": st.just(name), **parameters})


snr, error, threshold = real(-25, 25), real(0, 1), real(0.05, 3)
discrete = st.lists(real(0.01, 5), min_size=2, max_size=4, unique=True).map(
    lambda gains: {"kind": "discrete", "gains": gains, "probabilities": [1 / len(gains)] * len(gains)}
)
fading = st.one_of(
    st.sampled_from(["on-off", "rayleigh"]),
    kind("nakagami", m=real(0.5, 8)),
    kind("rice", k=real(0, 10)),
    kind("lognormal", sigma_db=real(1, 8)),
    discrete,
)
one_bit = kind("quantized", step=threshold, error=error)
truncated = st.one_of(
    *(kind(name, threshold=threshold) for name in ("tcp", "tmf", "tci")),
    kind("tmmse", threshold=threshold, beta=real(0.01, 10)),
)
levels = kind("levels", ratios=st.tuples(real(0, 2), real(0.1, 2)))
coarse_csir = st.one_of(st.just("none"), kind("indicator", threshold=threshold))
fixed_powers = st.one_of(
    st.fixed_dictionaries({"fading": fading, "csir": coarse_csir, "csit": st.just("full"), "power": truncated}),
    st.fixed_dictionaries({"fading": fading, "csir": st.just("full") | coarse_csir, "csit": one_bit, "power": levels}),
    st.fixed_dictionaries({"fading": st.just("on-off"), "csir": kind("flipped", error=error)}),
    st.fixed_dictionaries({"fading": st.just("rayleigh"), "csir": kind("estimate", error=error)}),
)


def rate_of(parts, snr_db, **changes):
    """None if the combination is refused."""
    try:
        chosen = rateplot.Scenario(**parts | changes)
    except rateplot.InputError:
        return None
    return chosen.rates(snr_db).rate_bits[0]
