PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt
BENCHMARKS := $(sort $(basename $(notdir $(wildcard tests/benchmarks/bench_*.py))))

.PHONY: replicate-tables test lint wheel-check lowest-check benchmark install pins

# FULL=1 uses the papers' own numbers of replications, and writes to a folder of its own.
replicate-tables: $(VENV)/.run
	$(BIN)/mcsim replicate $(if $(filter-out 0,$(FULL)),--full --out reports/full)

test: $(VENV)/.test
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

wheel-check: $(VENV)/.test
	bash .ci/check-wheel

lowest-check: $(VENV)/.test
	bash .ci/check-lowest

# ONLY=runner picks tests/benchmarks/bench_runner.py.
benchmark: $(VENV)/.test
	@for name in $(if $(ONLY),bench_$(ONLY),$(BENCHMARKS)); do \
		echo "== $$name"; \
		OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.benchmarks.$$name || exit 1; \
	done

install: $(VENV)/.run

pins:
	rm -rf $(VENV)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	{ head -n 1 constraints.txt; $(BIN)/python -m pip freeze --exclude-editable; } > constraints.new
	mv constraints.new constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mcsim needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	@touch $@

$(VENV)/.test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable '.[test]'
	@touch $@ $(VENV)/.run
