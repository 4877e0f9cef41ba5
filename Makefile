PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run test test-slow test-services test-generic install lint docs atlas benchmark

# For example: make run PORT=8001 WORKERS=4
run: $(INSTALLED)
	@exec $(BIN)/python manage.py serve $(if $(PORT),--port $(PORT)) $(if $(WORKERS),--workers $(WORKERS))

# Tests start many processes, which bytecode speeds up.
test: $(INSTALLED)
	$(BIN)/python -m compileall -q polarweb simcore
	$(BIN)/python -m pytest -n 2

test-slow: $(INSTALLED)
	$(BIN)/python -m pytest -n 2 -m "slow and not services"

# It starts a Redis, a PostgreSQL and an nginx of its own, so all three must be installed.
# How figures are drawn and how parts combine do not depend on the database, so those tests are not
# run again.
test-services: $(INSTALLED)
	$(BIN)/python -m tests.site.services -n 3 -m "services or database" --ignore-glob='*figures.py' \
		--ignore=tests/site/test_combinations.py tests/site

# The vector operations, and counts that every kernel must repeat, on a processor with no AVX or FMA.
test-generic: $(INSTALLED)
	NUMBA_CPU_NAME=generic NUMBA_CPU_FEATURES= $(BIN)/python -m pytest -n 2 -m "not services" \
		tests/simcore/test_simd.py tests/simcore/test_pinned_*.py

install: $(INSTALLED)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(INSTALLED)
	$(BIN)/python -m simcore.scenario.reference > docs/scenario-fields.md
	$(BIN)/python -m simcore.atlas table docs/atlas.md

# Runs the full budgets that the shipped results lack: all of them take a few hours.
atlas: $(INSTALLED)
	$(BIN)/python -m simcore.atlas ship $(PRESETS)

# For example: make benchmark PART=queues
benchmark: $(INSTALLED)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(or $(PART),kernels)

$(INSTALLED): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Polarweb needs Python 3.11 or later. Name one: make PYTHON=python3.12 ...")'
	@echo "Installing into .venv. This happens once and takes a minute or two."
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps -e .
	@touch $@
