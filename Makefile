PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
NOTEBOOKS ?= $(wildcard book/*.ipynb notebooks/*.ipynb)
# The workers fill the cores, so further BLAS threads would only wait for one another.
ONE_THREAD := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
# The tests start many processes, and without bytecode each would compile its imports anew.
KEEP_BYTECODE := PYTHONDONTWRITEBYTECODE=
# A file's tests, like a notebook's cells, stay together in one worker.
PYTEST := $(ONE_THREAD) $(KEEP_BYTECODE) $(BIN)/pytest -n auto --maxprocesses 4 --dist loadscope --no-loadscope-reorder
LOCK_FITS := (3, 11) <= sys.version_info < (3, 15)
LOCK_NEEDS := The locked libraries need Python 3.11 to 3.14; try make PYTHON=python3.13

.PHONY: book preview pdf lab lint quick test notebooks lock

# An environment refers to the folder that it was made in, so a copied or renamed one is made anew.
# One that make did not finish may be the reader's own, and is only added to.
ifneq ($(shell cat $(READY) 2>/dev/null),$(CURDIR))
.PHONY: $(READY)
DISCARD := $(if $(wildcard $(READY)),rm -rf .venv)
endif

book: $(READY)
	$(BIN)/corectron book

preview: $(READY)
	$(BIN)/corectron book --stored

pdf: $(READY)
	$(BIN)/corectron book --pdf --stored

lab: .venv/.lab
	$(BIN)/jupyter lab --config tools/lab/config.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

quick: lint
	$(PYTEST) -m 'not (slow or browser or installed)'

test: lint
	$(PYTEST) -m '' --nbval-lax --nbval-current-env tests corectron $(NOTEBOOKS)

# Bring the stored outputs up to date, and the README's figure with them.
notebooks: $(READY)
	$(BIN)/python tools/refresh_notebooks.py $(NOTEBOOKS)

# Move to the newest releases. Run it on the oldest supported Python.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[book,cluster,dev]'
	$(BIN)/pip freeze --exclude-editable --all --exclude setuptools --exclude wheel > requirements.lock
	$(BIN)/pip install --quiet --constraint requirements.lock --editable '.[lab]'
	$(BIN)/pip freeze --exclude-editable | grep -vxFf requirements.lock > requirements-lab.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if $(LOCK_FITS) else "$(LOCK_NEEDS)")'
	$(DISCARD)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.lock --editable '.[book,cluster,dev]'
	pwd -P > $@

.venv/.lab: $(READY) requirements-lab.lock
	$(BIN)/pip install --quiet --constraint requirements.lock --requirement requirements-lab.lock --editable '.[lab]'
	touch $@
