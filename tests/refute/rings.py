"""The information of an input of rings, from the channel's definition. It shares no code with the package."""

import math

import numpy as np
from scipy.special import entr, i0e

NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)


def rule(edges):
    half = np.diff(edges)[:, None] / 2
    return (np.array(edges)[:-1, None] + half * (1 + NODES)).ravel(), (half * WEIGHTS).ravel()


def rice(y, centre, variance):
    """The density of a complex Gaussian at the modulus y, averaged over its phase, and times pi."""
    return np.exp(-((y - centre) ** 2) / variance) * i0e(2 * y * centre / variance) / variance


def gaussian_gains(los_power, variance, cut=0.0):
    """Values of |H|, and their weights."""
    los, std = math.sqrt(los_power), math.sqrt(variance)
    if not std:
        return np.array([los]), np.ones(1)
    low, high = max(los - 6 * std, 0), los + 6 * std
    moduli, weights = rule(
        np.unique(np.clip([low, low + std / 4, los, los + 2 * std, math.sqrt(cut), high], low, high))
    )
    return moduli, weights * 2 * moduli * rice(moduli, los, variance)


def in_one_state(branches, variance, probabilities):
    """In nats. A branch is its probability, and the mean of |Y| less the noise for each ring."""
    noise = 1 + variance
    end = max((centres + 6.5 * np.sqrt(noise)).max() for _, centres in branches)
    y, dy = rule(np.union1d(np.linspace(0, end, 2 + int(end / 2.5)), np.arange(0, min(end, 8))))
    output = sum(weight * rice(y[:, None], centres, noise) @ probabilities for weight, centres in branches)
    (first, one), (_, other) = branches[0], branches[-1]
    # The two branches lie on one line. Along it they mix, unless they are far apart.
    distance, (t, dt) = np.minimum(np.abs(one - other), 14)[:, None], rule(np.arange(-7, 22))
    mixture = first * np.exp(-(t**2)) + (1 - first) * np.exp(-((t - distance) ** 2))
    given = 0.5 + entr(mixture) @ dt / math.sqrt(math.pi) + np.log(noise)
    return entr(output) @ (2 * y * dy) - probabilities @ given


def information(parts, point, rings):
    """In bits. The `rings` are the amplitudes and probabilities in each of the transmitter's states."""
    fading, csir, csit = parts["fading"], parts["csir"], parts["csit"]
    rings = [(amplitudes * 10 ** (parts.get("gain_db", 0) / 20), p) for amplitudes, p in rings]
    k, error, on = fading.get("k", 0), csir.get("error", csit.get("error")), math.sqrt(2)
    los_power, variance = k / (k + 1), 1 / (k + 1)
    if csit["kind"] == "quantized":
        (low, p), (high, _) = rings
        is_on_off = fading["kind"] == "on-off"
        moduli, weights = ([0, on], [0.5, 0.5]) if is_on_off else gaussian_gains(los_power, variance, csit["step"])
        ones = [1 - error if round(h**2, 12) >= csit["step"] else error for h in moduli]
        nats = [in_one_state([(1 - q, h * low), (q, h * high)], 0, p) for h, q in zip(moduli, ones, strict=True)]
    elif fading["kind"] == "on-off":
        ons = [0.5] if error is None else [error, 1 - error]
        used, weights = rings if csit["kind"] == "csir" else rings[-1:] * len(ons), np.full(len(ons), 1 / len(ons))
        nats = [in_one_state([(1 - q, 0 * a), (q, on * a)], 0, p) for q, (a, p) in zip(ons, used, strict=True)]
    else:
        error = 1 if error is None else error
        moduli, weights = gaussian_gains(los_power, (1 - error) * variance)
        if csit["kind"] == "csir":
            moduli, weights = np.sqrt(series(point, "state_gain")), series(point, "state_probability")
        used = rings if csit["kind"] == "csir" else rings * len(moduli)
        nats = [in_one_state([(1, h * a)], error * variance * a**2, p) for h, (a, p) in zip(moduli, used, strict=True)]
    return np.dot(weights, nats) / math.log(2)


def series(point, name):
    return np.array([column[0] for key, column in point.parameters.items() if key.startswith(name)])


def state_probabilities(parts, point):
    csit, fading = parts["csit"], parts["fading"]
    if csit["kind"] != "quantized":
        return series(point, "state_probability") if "state_gain_0" in point.parameters else None
    k, high = fading.get("k", 0), 0.5 * (csit["step"] <= 2)
    if fading["kind"] != "on-off":
        moduli, weights = gaussian_gains(k / (k + 1), 1 / (k + 1), csit["step"])
        high = weights[moduli**2 >= csit["step"]].sum()
    one = high * (1 - csit["error"]) + (1 - high) * csit["error"]
    return [1 - one, one]


def power(parts, point, rings):
    return np.average([p @ amplitudes**2 for amplitudes, p in rings], weights=state_probabilities(parts, point))


def rings_of(point):
    return [point.rings(0, state) for state in range(int(max(series(point, "ring_state"), default=0)) + 1)]
