"""The public surface and the docs."""

import ast
import dataclasses
import doctest
import inspect
import re
import shlex

import pytest
from support import FIGURES, ROOT, compiled, run, tool, write

import rateplot
from rateplot.core.kinds import load_all
from rateplot.paper.parts import Parts

SOURCES = sorted(path for path in (ROOT / "rateplot").rglob("*.py") if path.parent.name != "rateplot")
FAMILIES = [note.family for field in Parts.model_fields.values() for note in field.metadata if hasattr(note, "family")]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), *sorted(ROOT.glob("tests/released/*/*.md"))]


def test_no_code_knows_a_figure():
    for path in SOURCES:
        constants = {node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)}
        assert not constants & set(FIGURES), path


def test_the_public_names_exist_and_are_documented():
    text = (ROOT / "docs" / "api.md").read_text()
    for name in rateplot.__all__:
        assert f"`{name}" in text


def gaps_in_the_docstring(thing):
    """What `help` would not tell. A dataclass's generated docstring has the fields, but none of the sections."""
    text, is_a_class = inspect.getdoc(thing) or "", inspect.isclass(thing)
    if is_a_class and (issubclass(thing, Exception) or thing is rateplot.ContinuousFading):
        names = []
    else:
        names = [name for name in inspect.signature(thing).parameters if name != "self"]
    described = {
        name for line in re.findall(r"^(\w[\w, ]*)(?: : .*)?\n    \S", text, re.M) for name in line.split(", ")
    }
    sections = ["Examples\n---", ">>> ", *([] if is_a_class else ["Returns\n---"])]
    return [name for name in names if name not in described] + [part for part in sections if part not in text]


@pytest.mark.parametrize("name", rateplot.__all__)
def test_a_public_name_and_its_methods_describe_their_parameters_and_results(name):
    thing = getattr(rateplot, name)
    members = {} if name == "ContinuousFading" else vars(thing)
    methods = [member for key, member in members.items() if inspect.isfunction(member) and not key.startswith("_")]
    assert {each.__name__: gaps for each in (thing, *methods) if (gaps := gaps_in_the_docstring(each))} == {}


def test_a_generated_docstring_does_not_pass():
    assert "bits" in gaps_in_the_docstring(dataclasses.make_dataclass("Found", ["bits"]))


def test_a_scenario_shows_its_keywords():
    rateplot.Scenario(fading="none", csir="full", rate="mi")
    assert list(inspect.signature(rateplot.Scenario).parameters) == list(Parts.model_fields)


def test_every_built_in_kind_is_in_the_spec_reference():
    text = (ROOT / "docs" / "spec.md").read_text()
    kinds = {
        kind for family in FAMILIES for kind, part in family.kinds.items() if part.__module__.startswith("rateplot.")
    }
    assert len(kinds) > 25 and all(f"`{kind}`" in text for kind in kinds)


def has_the_place(page, link):
    path, _, anchor = link.partition("#")
    if not (target := page.parent / path if path else page).exists() or not anchor:
        return target.exists()
    headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
    return anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_examples_and_links_of_a_page(page, folder, monkeypatch):
    """A block that starts with `# name` is saved as that file, and one marked `console` is run."""
    # An example adds a kind, which other tests should not see.
    load_all()
    for family in FAMILIES:
        monkeypatch.setattr(family.kinds, "data", dict(family.kinds.data))
    text = page.read_text()
    for link in re.findall(r"\]\(([^)]+)\)", text):
        assert "released" in page.parts or link.startswith("http") or has_the_place(page, link), link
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
                status = 2 if ": error: " in shown else 1 if " findings; " in shown else 0
                output = run(*shlex.split(command), status=status).output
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


def test_the_recipes_page_shows_the_recipes_files():
    shown = re.findall(r"```yaml\n# (\S+)\n(.*?)```", (ROOT / "docs" / "recipes.md").read_text(), re.DOTALL)
    assert dict(shown) == {path.name: path.read_text() for path in (ROOT / "docs" / "recipes").glob("*.yaml")}
