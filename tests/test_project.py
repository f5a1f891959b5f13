"""The layers, the public surface and the docs."""

import ast
import doctest
import re
import shlex
from collections import Counter

import pytest
from support import FIGURES, ROOT, compiled, run, tool, write

import rateplot
from rateplot.curves.parts import Parts

LAYERS = ["core", "data", "numerics", "sampling", "any_channel", "channel", "integrals", "rates", "inputs", "power"]
LAYERS += ["curves", "spec", "checks", "output", "cli"]
SOURCES = sorted(path for path in (ROOT / "rateplot").rglob("*.py") if path.parent.name != "rateplot")
FAMILIES = [note.family for field in Parts.model_fields.values() for note in field.metadata if hasattr(note, "family")]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")), *sorted(ROOT.glob("tests/released/*/*.md"))]


def imports(path):
    nodes = (node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom))
    return {node.module for node in nodes if node.module.startswith("rateplot.")}


def test_imports_point_down_only():
    for path in SOURCES:
        assert all(
            LAYERS.index(module.split(".")[1]) <= LAYERS.index(path.relative_to(ROOT).parts[1])
            for module in imports(path)
        ), path


def test_no_code_asks_for_the_class_of_a_kind():
    kinds = {part.__name__ for family in FAMILIES for part in family.kinds.values()}
    for path in SOURCES:
        for asked in re.findall(r"isinstance\([^,]+, ([^)]+)\)", path.read_text()):
            assert not kinds & set(re.findall(r"\w+", asked)), path


def test_no_two_modules_of_different_meaning_share_a_name():
    names = Counter(path.stem for path in SOURCES)
    assert {name for name, count in names.items() if count > 1} <= {"__init__", "base", "full", "none", "rice"}


def test_no_code_knows_a_figure():
    for path in SOURCES:
        constants = {node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)}
        assert not constants & set(FIGURES), path


def test_the_public_names_exist_and_are_documented():
    text = (ROOT / "docs" / "api.md").read_text()
    for name in rateplot.__all__:
        assert getattr(rateplot, name).__doc__ and f"`{name}" in text


def test_every_built_in_kind_is_in_the_spec_reference():
    text = (ROOT / "docs" / "spec.md").read_text()
    kinds = {
        kind for family in FAMILIES for kind, part in family.kinds.items() if part.__module__.startswith("rateplot.")
    }
    assert len(kinds) > 25 and all(f"`{kind}`" in text for kind in kinds)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_and_links_of_a_page(page, folder, monkeypatch):
    """A block that starts with `# name` is saved as that file, and one marked `console` is run."""
    # An example adds a kind, which other tests should not see.
    for family in FAMILIES:
        monkeypatch.setattr(family, "kinds", dict(family.kinds))
    text = page.read_text()
    for link in re.findall(r"\]\(([^)#]+)[^)]*\)", text):
        assert link.startswith("http") or (page.parent / link).exists() or (ROOT / "docs" / link).exists(), link
    checker, names = doctest.OutputChecker(), {}
    for language, block in re.findall(r"```(\w*)\n(.*?)```", text, re.DOTALL):
        if named := re.match(r"# (\S+\.(?:yaml|csv))\n", block):
            write(named[1], block)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed == 0
            names = test.globs
        elif language == "console":
            for command, shown in re.findall(r"\$ rateplot (.*)\n((?:[^$].*\n)*)", block):
                output = run(*shlex.split(command), status=2 * (": error: " in shown)).output
                assert checker.check_output(shown or "...", output, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), (
                    output
                )


@tool("pdflatex")
def test_the_docs_formulas_can_be_typeset(folder):
    text = "\n".join(page.read_text() for page in PAGES)
    displayed = re.findall(r"```math\n(.*?)```", text, re.DOTALL)
    prose = re.sub(r"```.*?```|`[^`]*`", "", text, flags=re.DOTALL)
    inline = re.findall(r"\$([^$\n]+)\$", prose)
    assert displayed and prose.count("$") == 2 * len(inline)
    # Markdown would take these for a table's bar, emphasis, an escape or a tag.
    assert not [formula for formula in inline if re.search(r"[|*]|\\\W|\W_|<\w", formula)]
    compiled("\n\n".join(f"${formula}$" for formula in inline + displayed))
