"""A fading law from measured gains or matrices."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from rateplot.core.errors import InputError
from rateplot.core.fields import FieldError
from rateplot.core.records import Sourced
from rateplot.core.text import Reading, parsed_once
from rateplot.extensions.data.channel_samples import ChannelKeys, Matrices, read_channel
from rateplot.extensions.laws.own_gains import OwnGains, PhaseField
from rateplot.extensions.mimo.antennas import Antennas
from rateplot.extensions.mimo.ensembles import ListedMatrices, MatrixFading
from rateplot.extensions.mimo.link import with_antennas
from rateplot.numerics.atoms import Atoms
from rateplot.paper.fading.discrete import with_unit_mean
from rateplot.paper.plan import Plan, extended
from rateplot.paper.refusals import Refusal, refusals

_Counts: TypeAlias = tuple[tuple[str, int], ...]
"""The numbers `rx` and `tx`, as far as they were written."""


class _Law(NamedTuple):
    atoms: Atoms
    reading: Reading
    has_phases: bool
    is_a_vector: bool


class Measured(OwnGains, Sourced, ChannelKeys):
    """Equally likely samples from a file, of the gain or of a whole matrix. They are scaled to a mean gain of 1."""

    kind = "measured"
    phase: PhaseField = "fixed"

    def between(self, antennas: Antennas) -> "Measured | MeasuredMatrices":
        """Only the antennas tell whether the file holds gains or matrices."""
        if not self.axes and antennas.modes == 1 and self._is_a_vector():
            return self
        counts = tuple((end, getattr(antennas, end)) for end in ("rx", "tx") if end in antennas.model_fields_set)
        if isinstance(_read_once(self, counts, self.version), Matrices):
            return MeasuredMatrices.model_construct(
                keys=self, counts=counts, order_matters=antennas.receiver != "joint"
            )
        return self

    @property
    def has_phases(self) -> bool:
        return self._law().has_phases

    def _is_a_vector(self) -> bool:
        """Then a sweep of the antennas reads the file once. Several columns may be readable only as antennas."""
        try:
            return self._law().is_a_vector
        except InputError:
            return False

    @property
    def files(self) -> tuple[Path, ...]:
        return (Path(self.file),)

    @property
    def atoms(self) -> Atoms:
        return self._law().atoms

    @property
    def readings(self) -> tuple[Reading, ...]:
        return (self._law().reading,)

    def _law(self) -> _Law:
        """For a file of matrices, that of all their entries."""
        law = _read_once(self, (), self.version)
        if isinstance(law, Matrices):
            return _Law(with_unit_mean(np.abs(law.h.ravel()) ** 2, np.ones(law.h.size)), law.reading, True, False)
        return law


class MeasuredMatrices(MatrixFading, Sourced):
    """What `measured` means for a file that has axes for the antennas."""

    keys: Measured
    counts: _Counts
    order_matters: bool
    """Whether the rate changes if the matrices are transposed."""

    @property
    def matrices(self) -> ListedMatrices:
        h, source = self._read().h, (self.keys, self.counts, self.keys.version)
        return ListedMatrices(h.shape[1], h.shape[2], h, source)

    @property
    def readings(self) -> tuple[Reading, ...]:
        _, reading, if_transposed = self._read()
        more = [if_transposed] if if_transposed and self.order_matters else []
        return (reading._replace(warnings=(*reading.warnings, *more)),)

    def _read(self) -> Matrices:
        matrices = _read_once(self.keys, self.counts, self.keys.version)
        assert isinstance(matrices, Matrices)
        return matrices


def _read_once(keys: ChannelKeys, counts: _Counts, version: Hashable) -> _Law | Matrices:
    """The curves of a figure share one reading of the file, as long as its `version` is the same."""
    return parsed_once((keys, counts, version), partial(_read, keys, counts))


def _read(keys: ChannelKeys, counts: _Counts) -> _Law | Matrices:
    found = read_channel(keys, dict(counts))
    if isinstance(found, Matrices):
        return found
    return _Law(
        with_unit_mean(found.values, np.ones(len(found.values))), found.reading, found.has_phases, found.is_a_vector
    )


@extended.register
def _with_the_file(fading: Measured, plan: Plan) -> Plan:
    written = plan.parts.antennas
    try:
        law = fading.between(written if isinstance(written, Antennas) else Antennas())
        _ = law.readings
    except InputError as error:
        raise FieldError(str(error), "fading", "file") from None
    plan = replace(plan, channel=replace(plan.channel, fading=law))
    return with_antennas(Antennas(), plan) if written is None and isinstance(law, MatrixFading) else plan


@refusals.register
def _of_dropped_phases(fading: Measured, plan: Plan) -> Iterator[Refusal]:
    neither_end_knows = plan.channel.phase_matters and not plan.channel.csir.sees_gain
    if neither_end_knows and "phase" not in fading.model_fields_set and fading.has_phases:
        yield Refusal(
            "the samples have phases, and these matter here, since neither end knows H; but only their magnitudes "
            "are used. Set `phase: uniform` or `phase: fixed` to say which of the two models is meant"
        )
