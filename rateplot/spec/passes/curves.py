"""The valid curves of a panel, with their labels, their SNRs and what runs along them."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from rateplot.core.arrays import FloatArray, from_db
from rateplot.core.errors import ComputationError, InputError
from rateplot.core.expression import Expression
from rateplot.core.records import KeyPath
from rateplot.core.setting import Setting
from rateplot.curves.formula import Formula
from rateplot.curves.scenario import Scenario
from rateplot.spec.figure import Curve
from rateplot.spec.keys.format import CurveEntry, FormulaEntry, Page, Simulation
from rateplot.spec.keys.sweeps import Sweep
from rateplot.spec.naming import Unnamed, usual_labels
from rateplot.spec.passes.validation import Recipe, Written, snrs_for
from rateplot.spec.passes.variables import default_snrs, variable_of, with_whole_numbers
from rateplot.spec.syntax.document import Node

_TRIED_SNRS = 361


def curves_of(written: Sequence[Written], page: Page, panel: Node, letter: str) -> list[tuple[Curve, Node]]:
    made = [
        (_curve(each, label, page, panel, letter), each) for each, label in zip(written, _labels(written), strict=True)
    ]
    curves = with_whole_numbers([curve for curve, _ in made if curve], page)
    return list(zip(curves, (each.node for curve, each in made if curve), strict=True))


def _labels(written: Sequence[Written]) -> list[str]:
    unnamed = {
        each.id: Unnamed(each.subject, {name: bound.value for name, bound in each.scope.member.items()})
        for each in written
        if each.keys.label is None and not each.keys.id
    }
    has_a_channel = any(isinstance(each.subject, Scenario) for each in written)
    usual = dict(zip(unnamed, usual_labels(list(unnamed.values()), has_a_channel), strict=True))
    return [(usual.get(each.id) or each.id) if each.keys.label is None else each.keys.label for each in written]


def _curve(written: Written, label: str, page: Page, panel: Node, letter: str) -> Curve | None:
    name, node, scope, member, keys, subject = written
    if isinstance(subject, Scenario) and "tolerance" not in subject.model_fields_set:
        subject = subject.with_tolerance(page.tolerance)
    snr_db, snr_node = (
        keys.snr_db or page.snr_db or default_snrs(page, subject),
        node.get("snr_db") or panel.get("snr_db"),
    )
    try:
        variable = variable_of(subject, snr_db, page)
    except InputError as error:
        scope.source.note(node.place, str(error), name)
        return None
    if snr_node and not page.sweep and not _lies_within(snr_db, subject.snr_range):
        # They are read again, for a message that points at them.
        snrs_for(subject, snr_node, scope)
    _try_the_expressions(written, snr_db)
    recipe = Recipe(node, snr_node, scope) if page.sweep and snr_node else None
    place, simulation = scope.source.where(node.place), _simulation(keys, page)
    return Curve(
        name, label, subject, snr_db, variable, keys.style, member, simulation, place, letter, recipe, keys.source
    )


def _simulation(keys: CurveEntry | FormulaEntry, page: Page) -> Simulation | None:
    if isinstance(keys, FormulaEntry):
        return None
    return keys.simulation if "simulation" in keys.model_fields_set else page.simulation


def _lies_within(snr_db: Sweep | tuple[float, ...], span: tuple[float, float]) -> bool:
    first, last = (snr_db[0], snr_db[-1]) if isinstance(snr_db, tuple) else (snr_db.start, snr_db.to)
    return span[0] <= first and last <= span[1]


def _try_the_expressions(written: Written, snr_db: Sweep | tuple[float, ...]) -> None:
    """Each one in P must keep to its range over the curve's SNRs. That needs no rate to be computed."""
    if isinstance(snr_db, tuple):
        grid = np.array(snr_db)
    else:
        grid = np.linspace(snr_db.start, snr_db.to, _TRIED_SNRS) if (own := snr_db.grid()) is None else own
    for path, evaluate in _expressions(written.subject, grid):
        try:
            evaluate()
        except (InputError, ComputationError) as error:
            written.scope.source.note(written.node.find(path).place, str(error), written.id)


def _expressions(subject: Scenario | Formula, snr_db: FloatArray) -> Iterator[tuple[KeyPath, Callable[[], object]]]:
    if isinstance(subject, Formula):
        # A mean takes longer, so it is tried at fewer SNRs.
        tried = np.append(snr_db[:: 1 + len(snr_db) // 10], snr_db[-1]) if subject.fading else snr_db
        yield ("formula",), partial(subject, tried)
        return
    setting = Setting(from_db(snr_db))
    for part, key, value in subject.numbers():
        found = [item for item in (value if isinstance(value, tuple) else (value,)) if isinstance(item, Expression)]
        if found and not any(item.uses("P_hat") for item in found):
            yield (part.slot, key), partial(setting.numbers if isinstance(value, tuple) else setting.number, part, key)
