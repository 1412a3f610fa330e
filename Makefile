PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2

# The tests start hundreds of processes, and each would compile the whole source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-system test-release release-fixture soak check bench messages pins

demo: .venv/installed
	@exec $(BIN)/marketops demo $(if $(PORT),--port $(PORT))

test: .venv/installed
	$(PYTEST) --dist loadfile -m "not long and not release" $(ARGS)

test-system: .venv/installed
	$(PYTEST) --dist loadgroup -m "long and not release" $(ARGS)

test-release: .venv/installed
	$(PYTEST) --dist loadgroup -m release $(ARGS)
	.ci/packages git

release-fixture: .venv/installed
	$(BIN)/python -m tests.releases.record $(ARGS)

soak: .venv/installed
	MARKETOPS_SOAK_KILLS=200 $(BIN)/pytest --capture=no tests/soak/test_kills.py $(ARGS)

# Django's tools need a data folder, and must not touch the user's own.
check: export MARKETOPS_DATA = $(CURDIR)/.venv/check-data
check: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	env -u DATABASE_URL $(BIN)/marketops makemigrations --check --dry-run

bench: .venv/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

messages: .venv/installed
	$(BIN)/python -m tools.messages

# Pins the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip freeze --exclude-editable > requirements.txt

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "marketops needs Python 3.11 or later; name one with PYTHON=")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	@touch $@
