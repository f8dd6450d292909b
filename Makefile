PYTHON ?= python3
JOBS ?= 2
BIN := .venv/bin

.PHONY: run test lint bench

run: .venv/run
	$(BIN)/dvap serve --demo $(ARGS)

# A file stays with one process, since its tests share servers and a browser.
test: .venv/dev
	$(BIN)/pytest --numprocesses $(JOBS) --dist loadfile $(ARGS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/dev
	$(BIN)/python -m benchmarks.solver $(ARGS)

# The last step but one compiles the solver, so that the first job does not have to.
.venv/run: EXTRAS := [places]
.venv/dev: EXTRAS := [places,dev]
.venv/run .venv/dev: pyproject.toml constraints.txt
	$(PYTHON) deploy/supported.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.$(EXTRAS)'
	$(BIN)/python -c 'import dvap.solver; dvap.solver.warm_up()'
	touch .venv/run $@
