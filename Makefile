PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint peers benchmark

demo: .venv/has-core
	$(BIN)/python examples/letters.py

test: .venv/has-test
	$(BIN)/python -m pytest

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

peers: .venv/has-peers

benchmark: peers
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

.venv/has-core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: .venv/has-core
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
