"""Which parts go together. Each says what it offers and what it needs, and none knows another's class."""

from enum import Flag, auto
from typing import NamedTuple


class Offer(Flag):
    # The fading
    ON_OFF_FADING = auto()
    GAUSSIAN_FADING = auto()
    RAYLEIGH_FADING = auto()
    MATRICES = auto()
    """The rates follow from an ensemble of matrices, since the law of one gain does not tell them."""

    # The receiver
    NO_CSIR = auto()
    CLEAN_CELLS = auto()
    """It sees, without error, no more than the cell that G lies in."""
    SEEN_FADING = auto()
    """It sees H itself."""
    ESTIMATED_FADING = auto()
    """It sees a Gaussian estimate of H."""
    OWN_CSIR = auto()
    """What it sees does not depend on the transmitter."""
    TRAINING = auto()
    """It learns from pilots in each block."""

    # The transmitter
    NO_CSIT = auto()
    FULL_CSIT = auto()
    FED_BACK = auto()
    """S_T is a function of S_R."""
    OUTPUT_FEEDBACK = auto()

    # The effective gain, given S_R
    KNOWN_GAIN = auto()
    GAUSSIAN_GAIN = auto()
    SIMPLE_PHASE = auto()
    """Its phase is known or uniform."""
    ONE_GAIN_WHEN_ON = auto()
    DISCRETE_GAIN = auto()
    """It has a few real values."""

    # The power policy
    BEST_POWERS = auto()
    """No other powers would do better for a receiver that knows the gain."""
    GIVEN_POLICY = auto()
    """No parameter of it, or of the side information, is `optimal`."""
    ONE_LEVEL = auto()
    WATERFILLING = auto()
    THRESHOLD = auto()
    P_HAT = auto()
    PROBING = auto()
    """It sends a first symbol whose output is fed back."""

    # The rest
    GAUSSIAN_INPUT = auto()
    CONSTELLATION = auto()
    BIT_LABELS = auto()
    SINGLE_SYMBOLS = auto()
    """The fading changes from one symbol to the next."""
    NO_BLOCK = auto()
    AWGN_DECODER = auto()
    BEST_DECODER = auto()
    BITWISE_DECODER = auto()
    CAPACITY = auto()
    """The rate is defined by the best powers, so its default policy is `optimal`."""
    NONCOHERENT = auto()
    """It is a capacity without any CSI, for which the input's law is sought too."""
    QUASI_STATIC = auto()
    """A codeword sees a single gain, and fails if that is too weak."""
    TIGHT_RATE = auto()
    """The rate is the mutual information if the receiver knows A."""


NOTHING = Offer(0)


class Need(NamedTuple):
    """It is met by any one of the offers. So a need of `NOTHING` is a plain refusal."""

    any_of: Offer
    reason: str
    slot: str = ""
    """The key to blame, if it is not that of the part in need."""


def offer_if(condition: object, offer: Offer) -> Offer:
    return offer if condition else NOTHING


class Remark(NamedTuple):
    """A part's warning about one of its keys, or about itself if `key` is empty. It counts if the key was written."""

    key: str
    text: str

    @classmethod
    def no_effect(cls, key: str, reason: str) -> "Remark":
        return cls(key, f"has no effect here: {reason}")
