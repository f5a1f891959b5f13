"""The columns that an axis can show, and their usual labels."""

import re

_LABELS = {
    "ebn0_db": "$E_b/N_0$ [dB]",
    "snr_db": "SNR $P$ [dB]",
    "rate_bits": "Rate [bits/use]",
    "error_bits": "Numerical error [bits/use]",
    "ratio": "Rate relative to the reference",
    "gap_db": "SNR gap to the reference [dB]",
    "ratio_error": "Numerical error of the ratio",
    "gap_error_db": "Numerical error of the gap [dB]",
    "gain": "Gain $G$",
    "power": "Transmit power over $P$",
    "power_threshold": "Threshold $t$",
    "power_beta": r"$\beta$",
    "power_p_hat": r"$\hat{P}$",
    "power_cutoff": r"Cutoff $\lambda$",
    "power_early": "Power before the CSIT",
    "power_pilot": "Pilot power $P_1$",
    "power_burst": "Burst power",
    "power_data": "Power of a data symbol",
    "csit_step": r"Quantizer step $\Delta$",
    "csit_threshold": r"Output threshold $\Delta$",
    "csit_error": r"Feedback error $\epsilon$",
    "csit_correlation": r"Correlation $\rho$",
    "csir_threshold": "Receiver's threshold",
    "csir_error": "CSIR error",
    "csir_symbols": "Pilot symbols",
    "csir_boost": "Pilot boost",
    "input_shaping": r"Shaping $\nu$",
    "input_duty": "Duty cycle",
    "rate_threshold": "Decoder's threshold $t_R$",
    "rate_probability": "Allowed outage probability",
    "outage_probability": "Outage probability",
    "code_bits": "Rate of the code [bits/use]",
}
_NUMBERED = re.compile(r"(power_level|power_scale|ring_amplitude|ring_probability)_(\d+)")
_NUMBERED_LABELS = {
    "power_level": "Power level in state",
    "power_scale": "Power scale in state",
    "ring_amplitude": "Amplitude of ring",
    "ring_probability": "Probability of ring",
}
NAMES = (*_LABELS, *(f"{name}_0" for name in _NUMBERED_LABELS))


def is_a_column(name: str) -> bool:
    """Apart from a swept param's, and those of kinds that a user has added."""
    return name in _LABELS or bool(_NUMBERED.fullmatch(name))


def usual_label(quantity: str) -> str:
    if numbered := _NUMBERED.fullmatch(quantity):
        return f"{_NUMBERED_LABELS[numbered[1]]} {numbered[2]}"
    return _LABELS.get(quantity, quantity.removeprefix("param_"))
