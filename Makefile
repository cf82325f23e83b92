# The first of these that tailhouse runs on, unless PYTHON names one. The range is that of pyproject.toml.
PYTHON ?= python3 python3.14 python3.13 python3.12 python3.11
SUPPORTED := import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15))
BIN := .venv/bin
READY := .venv/ready
# The tests open warehouses in this client too. tailhouse itself cannot run on it: see pyproject.toml.
NEWEST_DUCKDB := 2.0.1

.PHONY: demo test test-slow lint lint-python docs bench install lock

demo: $(READY)
	$(BIN)/tailhouse demo

test: $(READY) .venv/newest-duckdb
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -m 'not slow'

# CI has no time for these.
test-slow: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 -m slow

lint: docs lint-python
	$(BIN)/sqlfluff lint --processes 2 dbt_project/models dbt_project/tests

lint-python: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The manual as a site, in build/site. A broken link, anchor or formula fails it.
docs: $(READY)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

bench: $(READY)
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/small_book.py
	$(BIN)/python benchmarks/desk.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/scaling.py broker
	$(BIN)/python benchmarks/scaling.py clearing-house

install: $(READY)

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --all-extras --group dev --output-file requirements.lock

.venv/newest-duckdb: Makefile | $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --target $@ duckdb==$(NEWEST_DUCKDB)
	touch $@

$(READY): requirements.lock pyproject.toml
	@for python in $(PYTHON); do \
		if "$$python" -c '$(SUPPORTED)' 2>/dev/null; then exec "$$python" -m venv .venv; fi; \
	done; \
	echo "tailhouse needs Python 3.11 to 3.14. Install one, or name it: make demo PYTHON=/path/to/python" >&2; exit 1
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "$$(grep '^uv==' requirements.lock)"
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q tailhouse dbt_project/*.py expectations ingest udfs
	touch $@
