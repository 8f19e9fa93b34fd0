PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
# Two workers fill two cores, so more threads of linear algebra would only get in the way.
PYTEST = OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadgroup

.PHONY: install run test coverage lint bench bench-tiny lock

## install: make .venv from the lock file, and place the starter data
install: $(INSTALLED)
	@$(BIN)/pscope data starter

## run: the main pipeline; pass overrides as ARGS="experiment=smoke"
run: install
	$(BIN)/pscope run $(ARGS)

## test: all tests; pass pytest options as ARGS='-m "not slow"'
test: install
	$(PYTEST) $(ARGS)

## coverage: all tests, failing if they reach under 90% of the source
coverage: install
	$(PYTEST) --cov $(ARGS)

## lint: style, types and import rules
lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

## bench: the simulator's speed, scaling and memory
bench: $(INSTALLED)
	$(BIN)/python benchmarks/simulator.py $(ARGS)

## bench-tiny: every benchmark at a tiny size, to check that each still runs
bench-tiny: $(INSTALLED)
	for script in benchmarks/*.py; do echo $$script; $(BIN)/python $$script --tiny || exit 1; done

## lock: bring requirements.lock in line with pyproject.toml
lock: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev \
		--no-header --no-annotate pyproject.toml --output-file requirements.lock

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv

# uv is much the faster, but does not read pip's configuration: where it fails, pip takes over.
$(INSTALLED): pyproject.toml requirements.lock | $(BIN)/uv
	$(BIN)/uv pip install --python $(BIN)/python --compile-bytecode -r requirements.lock -e . \
		|| $(BIN)/python -m pip install -r requirements.lock -e .
	@touch $@
