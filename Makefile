PYTHON ?= python3
BIN := .venv/bin

# Set-up compiles no module ahead, so each must be kept once it has been compiled.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup demo test test-slow lint

setup: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rotarray needs Python 3.11 or later: run make PYTHON=python3.11")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[firmware,fpga,edf,tdms,cluster,dev]'
	@$(BIN)/rotarray --help >/dev/null  # Compiles what every command imports.
	touch $@

demo: setup
	$(BIN)/rotarray demo --out build/demo

test: setup
	$(BIN)/pytest -n auto --dist worksteal -m 'not slow'

test-slow: setup
	$(BIN)/pytest -n auto --dist worksteal -m slow

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
