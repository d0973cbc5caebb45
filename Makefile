# Every target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.13`.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest

# The editable install is a tree of links, so it is repeated when a folder gains or loses a file.
FOLDERS := $(shell find adapters config daemon solver -type d -not -name __pycache__)
SOURCES := pyproject.toml constraints.txt $(FOLDERS)
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt \
	--config-settings editable_mode=strict --editable

.PHONY: demo test lint lowest benchmarks clean

demo: .venv/installed
	$(BIN)/shopwolf demo $(ARGS)

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses 2 $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs the lowest versions that pyproject.toml allows, and runs the main job on them.
lowest:
	rm -rf $(LOWEST) build/lib
	$(PYTHON) -m venv $(LOWEST)
	$(PYTHON) .ci/floors.py > $(LOWEST)/floors.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --constraint $(LOWEST)/floors.txt .
	cd $(LOWEST) && bin/python ../../.ci/import_all.py
	cd $(LOWEST) && PATH="$$PWD/bin:$$PATH" SHOPWOLF_CACHE_DIR=cache sh -eux ../../.ci/main-job

# Installs the peers. docs/benchmarks.md has the commands.
benchmarks: .venv/installed-benchmarks

clean:
	rm -rf .venv build *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Shopwolf needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/installed: $(SOURCES) | $(BIN)/python
	@echo "Installing Shopwolf into .venv"
	@$(INSTALL) .
	@touch $@

.venv/installed-%: $(SOURCES) | $(BIN)/python
	@echo "Installing Shopwolf and its extra '$*' into .venv"
	@$(INSTALL) '.[$*]'
	@touch $@ .venv/installed
