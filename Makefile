PYTHON ?= python3
BIN := .venv/bin
PYTEST := -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile
KERNEL_TESTS := tests/search tests/topology tests/matching tests/paper/test_matrices.py \
	tests/complexes/test_cube_distance.py tests/compare/test_partial.py tests/learn/test_voting.py \
	tests/fields/test_descriptors.py tests/mapper/test_masks.py

.PHONY: demo test test-interpreted test-lowest lint docs peers benchmark

demo: .venv/has-core
	$(BIN)/python examples/letters.py

test: .venv/has-test
	$(BIN)/mapperdist compile
	$(BIN)/python $(PYTEST)

# The kernels' own tests, as plain Python.
test-interpreted: .venv/has-test
	NUMBA_DISABLE_JIT=1 $(BIN)/python $(PYTEST) -m "not compiled" $(KERNEL_TESTS)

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
