"""The plan for several antennas, in the simplest of three ways that fits.

1. One array is a fading law of its own, for the combined gain.
2. For mean rates with independent Rayleigh entries and a joint decoder, the eigenmodes are parallel channels.
3. Anything else follows from an ensemble of matrices.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from rateplot.extensions.laws.rice import Rice
from rateplot.extensions.mimo.antennas import Antennas
from rateplot.extensions.mimo.channels import ArrayChannel, CombinedChannel, MimoChannel, QuasiStaticRate
from rateplot.extensions.mimo.ensembles import MatrixFading
from rateplot.extensions.mimo.refusals import against_one_gain, combined_gain
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.plan import Plan
from rateplot.paper.rates import Rate
from rateplot.paper.remarks import Remark, remarks


def with_antennas(antennas: Antennas, plan: Plan) -> Plan:
    fading = plan.channel.fading
    if isinstance(fading, Rice) and not fading.k and antennas.tx > 1:
        fading = Rayleigh()
    if isinstance(fading, MatrixFading):
        # A file whose axes are named has its own numbers of antennas.
        antennas = antennas.model_copy(update={"rx": fading.matrices.rx, "tx": fading.matrices.tx})
    of_one_entry: dict[str, Any] = vars(plan.channel) | {"fading": fading, "antennas": antennas}
    channel = MimoChannel(**of_one_entry, needs_matrices=_needs_matrices(antennas, fading, plan.rate))
    if not antennas.several and not channel.needs_matrices:
        return replace(plan, channel=CombinedChannel(**of_one_entry))

    plan = replace(plan, channel=channel)
    is_one_array = (
        antennas.several and antennas.modes == 1 and not (antennas.is_correlated or antennas.decoder.is_linear)
    )
    if is_one_array and not any(against_one_gain(channel, plan)):
        folded: dict[str, Any] = {"fading": combined_gain(channel), "mean_gain": channel.mean_gain / channel.sharing}
        return replace(plan, channel=CombinedChannel(**of_one_entry | folded, beam_gain=antennas.tx / channel.sharing))
    return replace(plan, method="matrices") if channel.needs_matrices else plan


def _needs_matrices(antennas: Antennas, fading: Fading, rate: Rate) -> bool:
    """Unless the antennas have one combined gain."""
    if antennas.is_correlated or antennas.decoder.is_linear or isinstance(fading, MatrixFading):
        return True
    if isinstance(rate, QuasiStaticRate):
        return antennas.modes > 1
    return antennas.tx > 1 and not isinstance(fading, Rayleigh)


@remarks.register
def _of_antennas(written: Antennas, plan: Plan) -> Iterator[Remark]:
    assert isinstance(plan.channel, ArrayChannel)
    antennas = plan.channel.antennas
    if antennas.tx == 1:
        yield Remark.no_effect("receiver", "for one stream all receivers are the same; set `tx`")
    if idle := [end for end in ("tx", "rx") if getattr(antennas.correlation, end) and getattr(antennas, end) == 1]:
        yield Remark("correlation", f"has no effect at the end `{idle[0]}`, which has one antenna")
    if antennas.rx == 1:
        yield Remark.no_effect("combining", "one receive antenna has nothing to combine; set `rx`")
    elif antennas.tx > 1:
        yield Remark.no_effect("combining", "several transmit antennas give the MIMO rate; set `tx: 1` to combine")
