# Every target sets up its own environment in .venv. `make figures RATEPLOT_ARGS="--format svg"` passes options on.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

# pip compiles an ordinary install, but not an editable one. Where Python may write no bytecode, each start would.
COMPILE := $(BIN)/python -m compileall -q rateplot

.PHONY: figures check test test-quick lint bench refute docs clean

figures: $(VENV)/installed
	$(BIN)/python -m rateplot all $(RATEPLOT_ARGS)

check: $(VENV)/installed
	$(BIN)/python -m rateplot all --check $(RATEPLOT_ARGS)

test: $(VENV)/installed-dev
	$(BIN)/python -m pytest -q -n auto

test-quick: $(VENV)/installed-dev
	$(BIN)/python -m pytest -q -n auto rateplot tests/net tests/test_reference.py tests/test_layout.py tests/checks

lint: $(VENV)/installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

bench: $(VENV)/installed-dev
	$(COMPILE)
	$(BIN)/python -m tests.benchmarks $(BENCH)

refute: $(VENV)/installed-dev
	$(BIN)/python -m tests.refute $(SEEDS)

docs: $(VENV)/installed
	$(BIN)/python -m rateplot plot docs/examples/*.yaml --out docs/examples --format png,csv
	$(BIN)/python -m rateplot plot docs/recipes/*.yaml --out docs/recipes --format png
	$(BIN)/python -m rateplot plot docs/bounds.yaml --out docs --format png

clean:
	rm -rf $(VENV) .hypothesis .mypy_cache .pytest_cache .ruff_cache

$(VENV)/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rateplot needs Python 3.11 or later; try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) --editable .
	$(COMPILE)
	touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(INSTALL) --editable '.[dev]'
	touch $@
