"""A curve as it is written, so that it can be made again for each value of a swept param."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from rateplot.core.errors import InputError
from rateplot.core.fields import word
from rateplot.core.records import Record, causes, dotted
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.spec.keys.format import FormulaEntry, SnrOnly
from rateplot.spec.syntax.document import Node
from rateplot.spec.syntax.mapping import with_objects
from rateplot.spec.syntax.params import filled, read_value
from rateplot.spec.syntax.source import Source

R = TypeVar("R", bound=Record)
PART_KEYS = frozenset(map(word, Scenario.spec_keys()))


class Instance(NamedTuple):
    subject: Scenario | Formula
    snr_db: float


@dataclass(frozen=True, eq=False)
class Recipe:
    node: Node
    """With its defaults."""
    snr_db: Node
    declared: Mapping[str, Node]
    """The params, as written or as they were set."""
    loop: Mapping[str, tuple[Node, int | None]]
    """Each loop variable's values, and this curve's place among them; None if it has just this one."""
    folder: Path
    objects: Mapping[str, Any]

    def at(self, name: str, value: float) -> Instance:
        """Everything that depends on the param follows it: other params, loop values and the SNR too."""
        source, params = Source("", ""), dict[str, Any]()
        for key, node in self.declared.items():
            params[key] = value if key == name else read_value(node, params, source)
        lists = {key: (read_value(node, params, source), index) for key, (node, index) in self.loop.items()}
        params |= {
            key: values[index] if isinstance(values, list) and index is not None else values
            for key, (values, index) in lists.items()
        }
        if source.problems:
            raise InputError(next(iter(source.problems))[1])

        keys = {word(key): item for key, item in with_objects(filled(self.node, params, source), self.objects).items()}
        subject: Scenario | Formula
        if "formula" in keys:
            subject = self._validated(
                FormulaEntry, {key: keys[key] for key in ("formula", "quantity") if key in keys}, params
            ).subject
        else:
            subject = self._validated(Scenario, parts_among(keys), params)
        written = {"snr_db": filled(self.snr_db, params, source)}
        snr_db = self._validated(SnrOnly, written, params, snr_range=subject.snr_range).snr_db
        assert isinstance(snr_db, tuple)
        return Instance(subject, snr_db[0])

    def _validated(self, model: type[R], value: Any, params: Mapping[str, Any], **context: Any) -> R:
        try:
            return model.model_validate(value, context={"params": params, "folder": self.folder, **context})
        except ValidationError as error:
            path, cause = next(causes(error))
            raise InputError(f"{dotted(path)}: {cause}" if path else str(cause)) from None


def parts_among(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A curve's keys that make its scenario. In a spec from Python, a whole `scenario` may stand for them."""
    whole = next((value for key, value in keys.items() if word(key) == "scenario"), None)
    given = {key: getattr(whole, key) for key in whole.model_fields_set} if isinstance(whole, Scenario) else {}
    own = {word(key): value for key, value in keys.items() if word(key) in PART_KEYS}
    return {key: value for key, value in given.items() if value is not None} | own
