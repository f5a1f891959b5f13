"""The one check that parts go together: every need of each must be met by what they all offer."""

from collections.abc import Iterator
from typing import Protocol

from rateplot.channel.link import Channel
from rateplot.core.expression import Expression
from rateplot.core.needs import NOTHING, Need, Offer
from rateplot.curves.design import SearchSpace
from rateplot.curves.parts import Parts

MOST_SEARCHED = 3
_ALTERNATIVES = {"rate": ("mi", "rgmi", "gmi"), "power": ("optimal", "best-csir")}
"""Choices that leave the channel, and what each end knows of it, as they are. The nearest come first."""


class _Asker(Protocol):
    def needs(self, channel: Channel, offers: Offer) -> Iterator[Need]: ...


def unmet_need(parts: Parts) -> Need | None:
    """The first reason against a combination, with the key to blame."""
    offers = parts.offers
    return next((need for need in _needs(parts, offers) if not need.any_of & offers), None)


def hint(parts: Parts, slot: str) -> str:
    """Another rate or policy that works on the same channel, if one of these two is at fault."""
    if slot not in _ALTERNATIVES:
        return ""
    written = {key: value for key in Parts.model_fields if (value := getattr(parts, key)) is not None}
    for key in sorted(_ALTERNATIVES, key=lambda key: key != slot):
        for word in _ALTERNATIVES[key]:
            if unmet_need(Parts.model_validate(written | {key: word})) is None:
                return f"; on this channel it would work with `{key}: {word}`"
    return ""


def _needs(parts: Parts, offers: Offer) -> Iterator[Need]:
    channel = parts.channel
    askers: dict[str, _Asker] = {
        "csir": parts.csir,
        "csit": parts.csit,
        "antennas": channel.antennas,
        "power": parts.working_policy,
        "rate": parts.rate,
    }
    for slot, asker in askers.items():
        for need in asker.needs(channel, offers):
            yield need._replace(slot=need.slot or slot)
    yield from _p_hat(parts)
    if len(SearchSpace(parts)) > MOST_SEARCHED:
        searched = ", ".join(f"{p.part.slot}.{p.key}" for p in SearchSpace(parts).parameters)
        reason = f"at most {MOST_SEARCHED} parameters can be searched at once, not {searched}; give one a number"
        yield Need(NOTHING, reason, "csit")


def _p_hat(parts: Parts) -> Iterator[Need]:
    for part, key, value in parts.numbers():
        values = value if isinstance(value, tuple) else (value,)
        if any(isinstance(item, Expression) and item.uses("P_hat") for item in values):
            reason = f"{key} uses P_hat, which exists only in a rate's threshold under a truncated policy"
            yield Need(Offer.P_HAT if part is parts.rate else NOTHING, reason, part.slot)
