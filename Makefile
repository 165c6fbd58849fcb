PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
OLDEST := build/oldest

# A strict editable install links each file, so it is redone whenever a folder's listing changes.
FOLDERS := $(shell find app codegen runners templates -type d -not -name __pycache__)
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --reinstall-package gasnlp \
	--config-settings-package gasnlp:editable_mode=strict --editable

.PHONY: demo install test pytest lint docs oldest clean

demo: $(VENV)/.product
	$(BIN)/gasnlp example out/demo/input
	$(BIN)/gasnlp validate out/demo/input/example.net out/demo/input/winter.scn --out out/demo/winter

install: $(VENV)/.dev

test: lint pytest

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p gasnlp
	$(BIN)/lint-imports

pytest: $(VENV)/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

docs: $(VENV)/.dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict --config-file docs/site/mkdocs.yml

# Each dependency at the least version that pyproject.toml allows, in an environment of its own.
oldest: | $(BIN)/uv
	rm -rf $(OLDEST) build/lib
	$(PYTHON) -m venv --without-pip $(OLDEST)
	$(BIN)/uv pip install --quiet --python $(OLDEST)/bin/python --resolution lowest-direct \
		--requirements pyproject.toml .
	cd $(OLDEST) && bin/gasnlp example input
	cd $(OLDEST) && bin/gasnlp validate input/example.net input/winter.scn --sequence full --out winter
	cd $(OLDEST) && bin/gasnlp example grid --tables
	cd $(OLDEST) && bin/gasnlp validate grid/example.xlsx --out day
	cd $(OLDEST) && bin/gasnlp study input/example.net input --out study

clean:
	rm -rf $(VENV) build *.egg-info out/demo

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.product: pyproject.toml $(FOLDERS) | $(BIN)/uv
	$(INSTALL) .
	touch $@

$(VENV)/.dev: pyproject.toml $(FOLDERS) | $(BIN)/uv
	$(INSTALL) '.[dev]'
	touch $@ $(VENV)/.product
