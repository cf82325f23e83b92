PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
TYPED := .mypy_tree

.PHONY: demo test lint bench install lock

demo: $(READY)
	$(BIN)/tailhouse demo

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

# mypy and import-linter cannot follow setuptools' package-dir mapping, so they read a tree of links laid out as installed.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(TYPED) && mkdir -p $(TYPED)/tailhouse
	ln -s "$(CURDIR)"/tailhouse/*.py $(foreach part,tailhouse/backtest tailhouse/report ingest expectations dbt_project udfs,"$(CURDIR)/$(part)") $(TYPED)/tailhouse/
	cd $(TYPED) && ../$(BIN)/mypy --config-file ../pyproject.toml --cache-dir ../.mypy_cache tailhouse
	cd $(TYPED) && ../$(BIN)/lint-imports ../pyproject.toml --no-cache
	$(BIN)/sqlfluff lint --processes 2 dbt_project/models dbt_project/tests

bench: $(READY)
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/small_book.py
	$(BIN)/python benchmarks/desk.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/scaling.py clearing-house

install: $(READY)

lock: $(READY)
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group dev --output-file requirements.lock

$(READY): requirements.lock pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "$$(grep '^uv==' requirements.lock)"
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -r requirements.lock
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	touch $@
