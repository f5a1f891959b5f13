"""What cannot be combined with several antennas, and why."""

from collections.abc import Iterator

from rateplot.extensions.diversity.combining import combined
from rateplot.extensions.mimo.antennas import MOST_STREAMS, Antennas
from rateplot.extensions.mimo.channels import CombinedChannel, MimoChannel, QuasiStaticRate
from rateplot.extensions.mimo.ensembles import MatrixFading
from rateplot.extensions.mimo.vectors import CombinedVectors
from rateplot.paper.fading.base import Fading
from rateplot.paper.fading.rayleigh import Rayleigh
from rateplot.paper.plan import Plan
from rateplot.paper.rates import Capacity, ForwardGmi
from rateplot.paper.refusals import Refusal, refusals


@refusals.register
def _of_one_antenna(channel: CombinedChannel, plan: Plan) -> Iterator[Refusal]:
    """Several antennas have a combined gain only if nothing speaks against it."""
    if not channel.antennas.several:
        yield from _against_the_sizes(channel.antennas)


@refusals.register
def _of_a_matrix(channel: MimoChannel, plan: Plan) -> Iterator[Refusal]:
    antennas = channel.antennas
    yield from _against_the_sizes(antennas)
    if channel.needs_matrices:
        yield from _against_matrices(channel, plan)
    else:
        is_estimated = channel.csir.is_estimate and antennas.combining == "mrc"
        if isinstance(plan.rate, QuasiStaticRate) or (antennas.tx == 1 and not is_estimated):
            yield from against_one_gain(channel, plan)
        yield from _against_eigenmodes(channel, plan)
    if not channel.has_no_csit and not plan.waterfills:
        yield Refusal("with several antennas and full CSIT, only waterfilling is built", "power")


def combined_gain(channel: MimoChannel) -> Fading | None:
    """None if a discrete law has too many sums."""
    branch, count, combining = channel.fading, channel.antennas.mean_eigenvalue, channel.antennas.combining
    if isinstance(branch, MatrixFading):
        return CombinedVectors(branch=branch, count=count, combining=combining)
    return combined(branch, count, combining)


def against_one_gain(channel: MimoChannel, plan: Plan) -> Iterator[Refusal]:
    if not channel.receiver_sees_fading:
        yield Refusal("to combine antennas, the receiver must know each gain: `csir: full`", "csir")
    if channel.antennas.tx > 1:
        if channel.needs_matrices:
            yield from _against_matrices(channel, plan)
        elif not isinstance(plan.rate, QuasiStaticRate):
            yield Refusal("the mean rates of several transmit antennas follow from the eigenmodes")
        if not (channel.has_no_csit or channel.has_full_csit):
            yield Refusal("several transmit antennas are built for full CSIT or none", "csit")
        if not plan.input_is_gaussian and not channel.has_full_csit:
            yield Refusal("without CSIT, several transmit antennas are built for Gaussian inputs", "input")
        if not plan.input_is_gaussian and channel.early:
            reason = "before the CSIT arrives there is no beam, and then several transmit antennas need Gaussian inputs"
            yield Refusal(reason, "input")
    if combined_gain(channel) is None:
        yield Refusal(
            "the sum of the antennas' gains is built for laws with a density, and for discrete laws "
            "with up to a million sums; with `tx: 1`, `combining: selection` works for every law, and a file of "
            "whole channel vectors needs `axes`"
        )


def _against_eigenmodes(channel: MimoChannel, plan: Plan) -> Iterator[Refusal]:
    if not isinstance(channel.fading, Rayleigh):
        reason = "several antennas are built for `csir: full`, or else for an estimate of Rayleigh fading"
        yield Refusal(reason, "fading")
    if channel.block and not channel.csir.needs_a_block:
        yield Refusal("several antennas go with a block only for pilots", "block")
    if not plan.input_is_gaussian:
        yield Refusal("several antennas are built for Gaussian inputs", "input")
    if not channel.csir.sees_gain:
        yield Refusal("several antennas are built for a full or an estimated CSIR", "csir")
    if channel.csir.is_estimate and not channel.has_no_csit:
        yield Refusal("with several antennas and an estimated CSIR, no CSIT is built", "csit")
    if channel.csir.is_estimate and not isinstance(plan.rate, ForwardGmi):
        yield Refusal("with several antennas and an estimated CSIR, only the GMI is built", "rate")
    if not plan.rate.is_tight:
        yield Refusal("partitions of the output are built for one antenna", "rate")
    if not (channel.has_no_csit or channel.has_full_csit):
        yield Refusal("several antennas are built for full CSIT or none", "csit")


def _against_the_sizes(antennas: Antennas) -> Iterator[Refusal]:
    for end in ("tx", "rx"):
        matrix, count = getattr(antennas.correlation, end), getattr(antennas, end)
        if isinstance(matrix, tuple) and len(matrix) != count:
            yield Refusal(f"`correlation.{end}` has {len(matrix)} rows, but `{end}` is {count}")
    if antennas.decoder.needs_full_rank and antennas.rx < antennas.tx:
        yield Refusal(f"{antennas.receiver} needs `rx` at least as large as `tx`; `receiver: mmse` does not")
    if (antennas.tx if antennas.decoder.is_linear else antennas.modes) > MOST_STREAMS:
        yield Refusal(f"each of the `tx` antennas sends a stream, and the limit is {MOST_STREAMS} streams")


def _against_matrices(channel: MimoChannel, plan: Plan) -> Iterator[Refusal]:
    antennas, fading, is_quasi_static = channel.antennas, channel.fading, isinstance(plan.rate, QuasiStaticRate)
    is_listed, is_linear = isinstance(fading, MatrixFading), antennas.decoder.is_linear
    if antennas.combining != "mrc" and antennas.tx > 1:
        yield Refusal(f"{antennas.combining} combines the receive antennas, but the file has several `tx`")
    if antennas.is_correlated and not fading.gaussian:
        theirs = "; measured matrices have their own" if is_listed else ""
        yield Refusal(f"`correlation` is built for Rayleigh and Rice fading{theirs}")
    has_phases = fading.phase_law == "uniform" or fading.gaussian or is_listed
    if not has_phases and (antennas.modes > 1 or is_linear):
        reason = (
            "independent entries of a matrix need a uniform phase, as `discrete` has with `phase: uniform`; "
            "for a line of sight, use `rice`; a file of whole matrices may need `axes`"
        )
        yield Refusal(reason, "fading")

    for is_met, what, key in [
        (channel.receiver_sees_fading, "for a receiver that knows H: `csir: full`", "csir"),
        (plan.input_is_gaussian, "for Gaussian inputs", "input"),
        (channel.block is None, "without a block", "block"),
        (plan.rate.is_tight or is_quasi_static, "without partitions of the output", "rate"),
        (channel.has_no_csit or channel.has_full_csit, "for full CSIT or none", "csit"),
    ]:
        if not is_met:
            yield Refusal(f"for these antennas the rates come from whole matrices, which are built {what}", key)

    if not channel.has_no_csit and is_quasi_static:
        yield Refusal("the outage of a matrix is built without CSIT", "csit")
    if not channel.has_no_csit and is_linear:
        yield Refusal("with CSIT the streams go on the eigenmodes and do not interfere, so leave `receiver` out")
    if channel.has_no_csit and isinstance(plan.rate, Capacity):
        if is_linear:
            yield Refusal(f"{antennas.receiver} does not reach the capacity", "rate")
        if not channel.ensemble.is_isotropic:
            reason = "equal powers need not reach the capacity here, since some directions are better than others"
            yield Refusal(reason, "rate")
