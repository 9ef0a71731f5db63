PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
NOTEBOOKS ?= $(wildcard book/*.ipynb notebooks/*.ipynb)

.PHONY: book test notebooks lock

book: $(READY)
	$(BIN)/corectron book

test: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest --nbval-lax --nbval-current-env tests corectron $(NOTEBOOKS)
	$(BIN)/pytest -m installed

# Rerun the notebooks in place, and redraw the README's figure from the new output.
notebooks: $(READY)
	$(BIN)/python tools/refresh_notebooks.py $(NOTEBOOKS)

# Move to the newest releases. Run it on the oldest supported Python.
lock:
	$(PYTHON) -m venv --clear .venv
	$(BIN)/pip install --quiet --editable '.[book,cluster,dev]'
	$(BIN)/pip freeze --exclude-editable > requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.lock --editable '.[book,cluster,dev]'
	touch $@
