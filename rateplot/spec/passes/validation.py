"""From nodes to records: a panel's own keys, and what each curve computes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from rateplot.core.errors import InputError, Problem, did_you_mean, error_of, quoted
from rateplot.core.fields import word
from rateplot.core.records import KeyPath, Part, dotted
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.spec.keys.format import CurveEntry, FormulaEntry, Page, SnrOnly
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.passes.defaults import PART_KEYS
from rateplot.spec.passes.loops import Entry
from rateplot.spec.passes.params import Scope
from rateplot.spec.syntax.document import Node

_APART: dict[str, Any] = {"params": None, "defaults": None, "data": None, "curves": []}
"""These are validated entry by entry, so that one fault does not hide the others."""


class Written(NamedTuple):
    """A curve that is valid by itself."""

    id: str
    node: Node
    scope: Scope
    member: tuple[str, ...]
    keys: CurveEntry | FormulaEntry
    subject: Scenario | Formula


def page_of(panel: Node, scope: Scope) -> Page | None:
    keys = {
        key: _APART[word(key)] if word(key) in _APART else scope.filled(node, word(key))
        for key, node in panel.mapping.items()
    }
    page = scope.validated(Page, keys, panel)
    if page and page.sweep and (reason := _why_not_swept(page.sweep.param, scope.values)):
        scope.source.note(panel.find(("sweep", "param")).place, f"sweep.param: {quoted(page.sweep.param)} {reason}")
        return None
    return page


def _why_not_swept(name: str, params: Mapping[str, Any]) -> str:
    if name not in params:
        hint = did_you_mean(name, params, listing="there are") or f"; add it, as in `params: {{{name}: 1}}`"
        return f"is not in `params`{hint}"
    return "is a list; to sweep a list, give it as `values`" if isinstance(params[name], list) else ""


def check_texts(page: Page, ids: Collection[str], panel: Node, scope: Scope) -> None:
    """The labels outside the curves, and the names that refer to curves."""
    for name, axis in (("x", page.axes.x), ("y", page.axes.y)):
        scope.check_label(axis.label, panel.find(("axes", name, "label")))
        for _, label in axis.ticks or ():
            scope.check_label(label, panel.find(("axes", name, "ticks")))
    named: list[tuple[str | None, KeyPath]] = [(page.reference, ("reference",))]
    named += [(name, ("inset", "curves", index)) for index, name in enumerate(page.inset.curves if page.inset else ())]
    for index, note in enumerate(page.notes):
        scope.check_label(note.text, panel.find(("notes", index, "text")))
        named.append((note.curve, ("notes", index, "curve")))
    for wanted, path in named:
        if wanted and wanted not in ids:
            hint = did_you_mean(wanted, ids, listing="there are")
            scope.source.note(panel.find(path).place, f"{dotted(path)}: there is no curve {quoted(wanted)}{hint}")


def with_ids(entries: Sequence[Entry]) -> list[tuple[str, Entry]]:
    used, found = dict[str, Node](), []
    for entry in entries:
        node, typed = entry.node, entry.scope.filled(entry.node.under("id"))
        name = (isinstance(typed, str) and " ".join(typed.split())) or entry.usual_id
        if first := used.get(name):
            hint = "; put the loop variable in it, as in 'eps-{{eps}}'" if first is node else ""
            cause = f"the id {quoted(name)} is already used on line {first.find(('id',)).place.line + 1}{hint}"
            entry.scope.source.note(node.find(("id",)).place, cause)
        used[name] = node
        found.append((name, entry))
    return found


def valid_curves(entries: Sequence[tuple[str, Entry]]) -> Iterator[Written]:
    for name, (node, scope, _, member) in entries:
        keys, subject = _read(node, scope, name)
        if keys:
            is_the_id = keys.label is None
            scope.check_label(name if is_the_id else keys.label, node.find(("id" if is_the_id else "label",)))
        if keys and subject:
            yield Written(name, node, scope, member, keys, subject)


def _read(node: Node, scope: Scope, name: str) -> tuple[CurveEntry | FormulaEntry | None, Scenario | Formula | None]:
    """What a curve says of itself, and what it computes."""
    keys = scope.filled(node)
    if node.get("formula"):
        formula = scope.validated(FormulaEntry, keys, node)
        return formula, formula.subject if formula else None
    parts = _parts_among(keys)
    own = {key: value for key, value in keys.items() if word(key) not in PART_KEYS and not isinstance(value, Scenario)}
    if entry := scope.validated(CurveEntry, own | parts, node):
        # Each part is valid, and only how they go together is left to check.
        return entry, scope.validated(Scenario, _as_given(entry, parts), node, curve=name)
    is_complete = parts.keys() >= {name for name, field in Scenario.model_fields.items() if field.is_required()}
    return None, scope.validated(Scenario, parts, node) if is_complete else None


def _as_given(entry: CurveEntry, parts: Mapping[str, Any]) -> dict[str, Any]:
    """With the parts that have been made already in place of their keys."""
    return {key: made if isinstance(made := getattr(entry, key, None), Part) else each for key, each in parts.items()}


def _parts_among(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A curve's keys that make its scenario. In a spec from Python, a whole `scenario` may stand for them."""
    whole = next((value for key, value in keys.items() if word(key) == "scenario"), None)
    given = {key: getattr(whole, key) for key in whole.model_fields_set} if isinstance(whole, Scenario) else {}
    own = {word(key): value for key, value in keys.items() if word(key) in PART_KEYS}
    return {key: value for key, value in given.items() if value is not None} | own


class Instance(NamedTuple):
    subject: Scenario | Formula
    snr_db: float


@dataclass(frozen=True, eq=False)
class Recipe:
    """A curve's nodes, to be read again for each value of a swept param."""

    node: Node
    snr_db: Node
    scope: Scope

    def at(self, name: str, value: float) -> Instance:
        """Raises the first problem, without its place."""
        scope = self.scope.at(name, value)
        _, subject = _read(self.node, scope, "")
        snr_db = subject and snrs_for(subject, self.snr_db, scope)
        if not (subject and isinstance(snr_db, tuple)) or scope.source.problems:
            _, problem = next(iter(scope.source.problems))
            raise error_of(InputError, Problem(f"at {name} = {value:.10g}, {problem.text}", code=problem.code))
        return Instance(subject, snr_db[0])


def snrs_for(subject: Scenario | Formula, node: Node, scope: Scope) -> Sweep | tuple[float, ...] | None:
    """Read within the subject's own range, which its `gain_db` sets."""
    keys, parent = {"snr_db": scope.filled(node)}, Node({"snr_db": node}, node.place)
    found = scope.validated(SnrOnly, keys, parent, snr_range=subject.snr_range)
    return found.snr_db if found else None
