PYTHON ?= python3
BIN := .venv/bin
PYTEST := -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

.PHONY: demo test test-lowest lint docs peers benchmark

demo: .venv/has-core
	$(BIN)/python examples/letters.py

test: .venv/has-test
	$(BIN)/mapperdist compile
	$(BIN)/python $(PYTEST)

test-lowest: .venv-lowest/has-test
	.venv-lowest/bin/python $(PYTEST)

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python -m tools.check_docstrings

docs: .venv/has-docs
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs build/site
	@echo "Open build/site/index.html"

peers: .venv/has-peers

benchmark: peers
	$(BIN)/mapperdist compile
	$(BIN)/python -m benchmarks $(if $(DATA),--data $(DATA))

.venv/has-core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/has-%: .venv/has-core
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@

# Each "name>=version" of pyproject.toml becomes "name==version".
# A newer pyparsing warns about the old Matplotlib, and some tests take warnings for errors.
.venv-lowest/has-test: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	grep -oE '"[A-Za-z0-9_.-]+>=[^",]+' $< | sed 's/"//; s/>=/==/' > $(@D)/lowest.txt
	echo "pyparsing<3.3" >> $(@D)/lowest.txt
	$(@D)/bin/python -m pip install --quiet --constraint $(@D)/lowest.txt --editable ".[test]"
	touch $@
