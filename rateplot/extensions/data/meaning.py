"""What a column's name says of its quantity and its unit."""

import re
from typing import Literal

_WORD_STARTS = re.compile(
    r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})|(?<=[A-Z]{2})(?=(?i:amp|mag|abs|env|loss|gain|pow|lin))|(?<=[a-z])(?=[A-Z]$)"
)
_DECIBELS = re.compile(r"db(m|w|i|fs|c|uv|µv)?$")
_LOSS = re.compile(r"(^|_)(\w*loss(es)?|att(n|en|enuation)?|pl)(_|db|$)")
_AMPLITUDE = re.compile(r"(^|_)(amp|amplitudes?|mag|magnitudes?|abs|envelope)(_|$)")
_SQUARED = re.compile(r"(^|_)(2|sq|sqr|squared?|power)(_|$)|²")
_UNIT = r"(_?(in_)?(db|lin|linear))?"
_GAIN = re.compile(rf"((channel|power)_?)?(gains?|g){_UNIT}")
_POWER = re.compile(r"(^|_)(gains?|g|power|pwr|rssi?|rsrp|snr|sinr|h_?2|sq|sqr|squared?)(_|db|$)|²")
_LEVEL = re.compile(r"(^|_)(levels?|s\d\d|h)(_|db|$)")
_EBN0 = re.compile(rf"(^|_)(e_?b_?(over_?)?n_?[0o]|(snr|energy)_per_bit){_UNIT}(_|$)")
_SNR = re.compile(rf"(^|_)(snrs?|e_?s_?(over_?)?n_?[0o]|pn_?[0o]){_UNIT}(_|$)")
_RATE_UNIT = r"(_(in_)?(bits?|bpcu|nats?|npcu|bpshz|bitsshz|bitshz|bshz|(bit|nat)s?_?(per_)?(use|symbol|channel_use)))?"
_RATES = [
    re.compile(f"({name}){_RATE_UNIT}") for name in ("spectral_efficiency", "rate", "bits|bpcu", "g?mi|air|capacity")
]
"""In falling rank. Beside a spectral efficiency, a rate is that of the code."""
_PARTS = {"re": "re", "real": "re", "i": "re", "im": "im", "imag": "im", "imaginary": "im", "q": "im"}


def column_name(text: str) -> str:
    """A header without case, brackets and punctuation.

    >>> column_name(" Eb/N0 (dB) ")
    'ebn0_db'
    >>> column_name("CSIamp"), column_name("pathLoss")
    ('csi_amp', 'path_loss')
    """
    return re.sub(r"[\W_]+", "_", _WORD_STARTS.sub("_", text.replace("dB", "db")).lower().replace("/", "")).strip("_")


def is_the_same(name: str, typed: str) -> bool:
    return name.replace("_", "") == column_name(typed).replace("_", "")


def is_a_name(text: str) -> bool:
    """Whether a text names a column, rather than tells of the data. A name is short, and states no level.

    >>> is_a_name("Rx level (dBm)"), is_a_name("Gains at SNR 10 dB")
    (True, False)
    """
    return len(text.split()) <= 5 and not re.search(r"(^|[\s=:(@_])[-+−]?\d[\d.,]*[\s_]*db", text.lower())


def says_decibels(text: str) -> bool:
    """
    >>> [says_decibels(name) for name in ("gaindB", "S21(DB)", "feedback")]
    [True, True, False]
    """
    return any(_DECIBELS.search(word) for word in column_name(text).split("_"))


def says_linear(name: str) -> bool:
    return bool(re.search(r"(^|_)lin(ear)?(_|$)", name))


def says_nats(name: str) -> bool:
    return bool(re.search(r"(^|_)(npcu|nats?(use|symbol)?)(_|$)", name))


def names_a_gain(name: str) -> bool:
    return bool(_GAIN.fullmatch(name))


def gain_quantity(name: str) -> Literal["power", "amplitude", "loss"] | None:
    """None if the name is not on the list. In dB, an amplitude and a power are the same."""
    if _LOSS.search(name):
        return "loss"
    if _AMPLITUDE.search(name) and not _SQUARED.search(name):
        return "power" if says_decibels(name) else "amplitude"
    return (
        "power"
        if _POWER.search(name) or _AMPLITUDE.search(name) or (_LEVEL.search(name) and says_decibels(name))
        else None
    )


def snr_quantity(name: str, *, whole: bool = False) -> Literal["ebn0_db", "snr_db"] | None:
    """If `whole`, the name must say nothing else."""
    match = re.Pattern.fullmatch if whole else re.Pattern.search
    if match(_EBN0, name):
        return "ebn0_db"
    return "snr_db" if match(_SNR, name) else None


def rate_rank(name: str) -> int | None:
    """How surely a name means a rate, from 0; None if it does not."""
    return next((rank for rank, pattern in enumerate(_RATES) if pattern.fullmatch(name)), None)


def complex_part(name: str) -> tuple[str, str] | None:
    """The stem of a name such as `h_re` or `imag_h`, and `re` or `im`."""
    words = name.split("_")
    for index in (-1, 0):
        if words[index] in _PARTS:
            part = _PARTS[words.pop(index)]
            return "_".join(words), part
    return None


def has_a_meaning(text: str) -> bool:
    name = column_name(text)
    return bool(
        says_decibels(name)
        or gain_quantity(name)
        or snr_quantity(name)
        or complex_part(name)
        or rate_rank(name) is not None
    )
