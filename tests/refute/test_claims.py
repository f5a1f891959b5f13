"""A quick sample of `make refute`, in which every kind has its turn."""

import pytest

from refute.claims import examine
from refute.draw import EVERY_KIND, TURNS, Dice


@pytest.mark.parametrize("seed", range(TURNS, 3 * TURNS))
def test_no_claim_is_refuted(seed):
    assert examine(seed).verdict == ""


def test_the_seeds_take_every_kind_in_turn():
    for seed, (slot, kind) in enumerate(EVERY_KIND):
        assert Dice(seed).scenario()[0][slot]["kind"] == kind
