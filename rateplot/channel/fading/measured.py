"""A fading law from measured gains or matrices."""

from collections.abc import Hashable, Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field, ValidationInfo

from rateplot.channel.fading.base import Fading
from rateplot.channel.fading.discrete import DiscreteFading, PhaseField, with_unit_mean
from rateplot.channel.matrices.ensembles import ListedMatrices
from rateplot.core.errors import InputError
from rateplot.core.fields import Choice, Reader, describe, read_each, word
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.data.gains import GainKeys, read_gains
from rateplot.data.matrix_files import SAMPLE_AXES, Matrices, read_matrices
from rateplot.data.sheet import Reading
from rateplot.numerics.atoms import Atoms

if TYPE_CHECKING:
    from rateplot.channel.antennas import Antennas


class _Axes(Reader):
    _NAME = Choice("rx", "tx", *SAMPLE_AXES)

    def read(self, value: Any, info: ValidationInfo) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list such as [sample, rx, tx], not {describe(value)}")
        names = read_each(value, lambda name: self._NAME.read(word(name).removesuffix("s"), info))
        if max(names.count("rx"), names.count("tx")) != 1:
            raise InputError("expected one axis named rx, one named tx, or one of each, as in [sample, rx, tx]")
        return names

    def schema(self, handler: Any) -> dict[str, Any]:
        return {"type": "array", "items": {"type": "string"}}


class Measured(DiscreteFading, GainKeys):
    """Equally likely samples from a file, of the gain or of a whole matrix. They are scaled to a mean gain of 1."""

    kind = "measured"
    phase: PhaseField = "fixed"
    axes: Annotated[
        tuple[str, ...], _Axes(), Field(description="For matrices: what each axis is, as in [sample, rx, tx].")
    ] = ()

    def between(self, antennas: "Antennas") -> Fading:
        if not self.axes and antennas.modes == 1:
            return self
        rx, tx = (getattr(antennas, end) if end in antennas.model_fields_set else None for end in ("rx", "tx"))
        return MeasuredMatrices.model_construct(keys=self, rx=rx, tx=tx, order_matters=antennas.receiver != "joint")

    def needs(self, channel: Any, offers: Offer) -> Iterator[Need]:
        if channel.phase_matters and "phase" not in self.model_fields_set and _read_once(self, self.version)[2]:
            reason = (
                "the samples have phases, and these matter here, since neither end knows H; but only their magnitudes "
                "are used. Set `phase: uniform` or `phase: fixed` to say which of the two models is meant"
            )
            yield Need(NOTHING, reason)

    @property
    def files(self) -> tuple[Path, ...]:
        return (Path(self.file),)

    @property
    def atoms(self) -> Atoms:
        return _read_once(self, self.version)[0]

    @property
    def readings(self) -> tuple[Reading, ...]:
        return (_read_once(self, self.version)[1],)


class MeasuredMatrices(Fading):
    """What `measured` means for a matrix. The numbers of antennas are None unless they were written."""

    keys: Measured
    rx: int | None
    tx: int | None
    order_matters: bool
    """Whether the rate changes if the matrices are transposed."""

    @property
    def matrices(self) -> ListedMatrices:
        h, source = self._read().h, (self.keys, self.keys.version)
        return ListedMatrices(h.shape[1], h.shape[2], h, source)

    @property
    def readings(self) -> tuple[Reading, ...]:
        _, reading, if_transposed = self._read()
        more = [if_transposed] if if_transposed and self.order_matters else []
        return (reading._replace(warnings=(*reading.warnings, *more)),)

    def _read(self) -> Matrices:
        return _read_matrices_once(self.keys, self.rx, self.tx, self.keys.version)


@lru_cache(maxsize=4)
def _read_matrices_once(keys: Measured, rx: int | None, tx: int | None, version: Hashable) -> Matrices:
    return read_matrices(keys, keys.axes, rx, tx)


@lru_cache(maxsize=8)
def _read_once(keys: GainKeys, version: Hashable) -> tuple[Atoms, Reading, bool]:
    """The curves of a figure share one reading of the file, as long as its `version` is the same."""
    gains, reading, has_phases = read_gains(keys)
    return with_unit_mean(gains, np.ones(len(gains))), reading, has_phases
