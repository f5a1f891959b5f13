"""The core and the extensions, and the direction of the imports."""

import ast
import graphlib
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import FIGURES, ROOT, run

from rateplot.core.kinds import KINDS, load
from rateplot.extensions.simulation import densities, fading_draws, powers, side_information, symbols
from rateplot.paper.parts import Parts

LAYERS = [
    "core.arrays",
    "core.errors",
    "numerics",
    "core",
    "paper",
    "curves",
    "spec",
    "tables",
    "picture",
    "jobs",
    "checks",
    "api",
    "cli",
]
EXTENSIONS = ["data", "laws", "diversity", "mimo", "measured", "estimation", "constellations", "outage", "best_input"]
EXTENSIONS += ["any_channel", "simulation"]
ORDER = [*LAYERS, *(f"extensions.{name}" for name in EXTENSIONS)]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "rateplot").rglob("*.py")
    if path.parent.name != "rateplot" or path.stem == "api"
}
FAMILIES = {
    slot: note.family for slot in KINDS for note in Parts.model_fields[slot].metadata if hasattr(note, "family")
}


def imports(module):
    """All of them: also those within functions, and those for types alone."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.ImportFrom):
            found |= {name if (name := f"{node.module}.{each.name}") in MODULES else node.module for each in node.names}
    return found & MODULES.keys()


def loaded(module):
    """Those that it imports by a string."""
    calls = [node for node in ast.walk(ast.parse(MODULES[module].read_text())) if isinstance(node, ast.Call)]
    named = [call.args[0] for call in calls if ast.unparse(call.func) in ("load", "import_module") and call.args]
    names = {argument.value for argument in named if isinstance(argument, ast.Constant)}
    return {name if name.startswith("rateplot.") else f"rateplot.{name}" for name in names} & MODULES.keys()


def rank(module):
    return next(index for index, folder in enumerate(ORDER) if f"{module}.".startswith(f"rateplot.{folder}."))


def test_imports_point_down_only():
    """So the core imports no extension, and the extensions import each other in one order."""
    assert not [(module, other) for module in MODULES for other in imports(module) if rank(other) > rank(module)]


def test_a_string_reaches_up_only_from_the_core_to_an_extension():
    upwards = {(module, other) for module in MODULES for other in loaded(module) if rank(other) > rank(module)}
    assert upwards and all(rank(module) < len(LAYERS) <= rank(other) for module, other in upwards)


def test_no_files_import_each_other_in_a_circle():
    """The core's way to an extension by its name is no import of this kind."""
    graph = {each: {x for x in imports(each) | loaded(each) if rank(x) <= rank(each)} for each in MODULES}
    assert len([*graphlib.TopologicalSorter(graph).static_order()]) > 100


def test_the_figures_and_their_checks_need_no_extension(folder):
    shutil.copytree(ROOT / "rateplot", folder / "copy" / "rateplot", ignore=shutil.ignore_patterns("extensions"))
    shutil.copytree(ROOT / "specs", folder / "copy" / "specs")

    def bare(*arguments):
        # An editable install would find the missing folder in the project.
        start = "import sys; sys.meta_path[:] = [f for f in sys.meta_path if 'editable' not in repr(f)]"
        code = f"{start}; import rateplot.cli; rateplot.cli.main()"
        return subprocess.run([sys.executable, "-c", code, *arguments], cwd="copy", capture_output=True, text=True)

    assert bare("all", "--format", "csv", "--out", str(folder / "bare")).returncode == 0
    run("all", "--format", "csv", "--out", "whole")
    for name in FIGURES:
        assert Path("bare", f"{name}.csv").read_bytes() == Path("whole", f"{name}.csv").read_bytes()
    assert bare("verify").returncode == 0
    assert bare("wideband", "rf1").stdout == run("wideband", "rf1").stdout
    missing = bare("rate", "--fading", "{kind: rice, k: 1}", "--csir", "full", "--rate", "mi", "--snr-db", "0")
    assert missing.returncode and "which this copy lacks" in missing.stderr and "Traceback" not in missing.stderr


@pytest.mark.parametrize("slot", KINDS)
def test_the_table_of_kinds_says_where_each_is_defined(slot):
    built_in = {kind: part for kind, part in FAMILIES[slot].kinds.items() if part.__module__.startswith("rateplot.")}
    assert {kind: part.__module__ for kind, part in built_in.items()} == {
        kind: load(module).__name__ for kind, module in KINDS[slot].items()
    }


@pytest.mark.parametrize(
    ("slot", "table", "others"),
    [
        ("fading", fading_draws.draw_gains, []),
        ("csit", side_information.feed_back, ["output"]),
        ("power", powers.transmit, ["optimal", "pilot"]),
        ("input", symbols.draw_symbols, []),
        ("rate", densities.density, ["bicm", "outage-capacity", "outage-probability", "throughput"]),
    ],
)
def test_the_simulation_has_an_entry_for_each_kind(slot, table, others):
    """The `others` have tables of their own, or stand for another kind."""
    lacking = [kind for kind in KINDS[slot] if table.dispatch(FAMILIES[slot].kinds[kind]) is table.dispatch(object)]
    assert lacking == others


@pytest.mark.parametrize("slot", ["csir", "csit", "power", "rate"])
def test_each_kind_of_the_paper_cites_it(slot):
    kinds = [kind for kind, module in KINDS[slot].items() if module.startswith("paper.")]
    assert [kind for kind in kinds if "Kramer (2023)" not in FAMILIES[slot].kinds[kind].__doc__] == []
