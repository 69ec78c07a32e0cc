PYTHON ?= $(shell python3.11 -c '' 2>/dev/null && echo python3.11 || echo python3)
VENV ?= .venv
BIN := $(VENV)/bin

# The lock files are complete, so pip has nothing to resolve, and Python compiles only what it imports.
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile
# Without bytecode, every process would compile its imports again.
unexport PYTHONDONTWRITEBYTECODE

LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make lock" $(LOCK_FLAGS)

.PHONY: run test bench lock
.NOTPARALLEL:

run: $(VENV)/.runtime
	$(BIN)/tailcheck serve --demo $(ARGS)

# A third process keeps two cores busy while a test waits for a server. A file stays on one, and so shares its servers.
test: $(VENV)/.runtime $(VENV)/.test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

# The benchmarks on real servers take those from the test dependencies.
bench: $(VENV)/.runtime $(VENV)/.test $(VENV)/.bench
	$(BIN)/python -m benchmarks $(ARGS)

# Keeps the pins that still fit. `make lock LOCK_FLAGS=--upgrade` moves them all.
lock: | $(BIN)/python
	$(INSTALL) uv
	$(LOCK) --output-file requirements/runtime.txt
	$(LOCK) --extra test --constraint requirements/runtime.txt --output-file requirements/test.txt
	$(LOCK) --extra bench --constraint requirements/test.txt --output-file requirements/bench.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Tailcheck needs Python 3.11: set PYTHON to it.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: requirements/runtime.txt pyproject.toml | $(BIN)/python
	$(INSTALL) --requirement $< --editable .
	@touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: requirements/%.txt | $(BIN)/python
	$(INSTALL) --requirement $<
	@touch $@
