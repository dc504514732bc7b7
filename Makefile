PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
LOCKED ?= --constraint requirements.lock
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python .venv $(LOCKED) --editable

.PHONY: install reproduce lab test lint refresh bench lock

install: .venv/.plain

reproduce: .venv/.plain
	@$(BIN)/rrap reproduce

lab: .venv/.plain
	$(BIN)/jupyter lab notebooks/01_formulation.ipynb

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Two workers share the cores, so OpenBLAS's own threads would only wait for each other.
test: export OPENBLAS_NUM_THREADS = 1
test: lint
	$(BIN)/pytest -rs -n 2 --dist loadfile --nbval --nbval-current-env --doctest-modules \
		--ignore-glob="tests/*.ipynb" --ignore=notebooks/homework \
		notebooks tests rrap_core rrap_lab

refresh: .venv/.plain
	$(BIN)/python scripts/refresh_notebooks.py

bench: .venv/.bench
	TQDM_DISABLE=1 $(BIN)/python benchmarks/run.py

lock: .venv/.uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-annotate --no-header \
		pyproject.toml --output-file requirements.lock

.venv/.uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "This needs Python 3.11 or later: try make PYTHON=python3.12")'
	@$(PYTHON) -c 'import platform as p, sys; sys.exit((p.system(), p.machine()) == ("Darwin", "x86_64") and "Numba has no wheel for Intel Macs: install with conda, as docs/teaching.md shows")'
	$(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --quiet uv==0.13.15
	@touch $@

.venv/.plain: .venv/.uv pyproject.toml requirements.lock
	$(INSTALL) .
	@touch $@

.venv/.dev: .venv/.uv pyproject.toml requirements.lock
	$(INSTALL) ".[dev]"
	@touch $@

.venv/.bench: .venv/.uv pyproject.toml requirements.lock
	$(INSTALL) ".[bench]"
	@touch $@
