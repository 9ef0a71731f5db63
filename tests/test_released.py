"""A reader's copy of a released notebook, and a script that sets its parameters, keep working."""

import tomllib
from pathlib import Path

import pytest

from corectron import notebooks

RELEASED = tomllib.loads(Path(__file__).with_name("released.toml").read_text("utf-8"))


@pytest.mark.parametrize(("module", "names"), RELEASED["imports"].items())
def test_a_released_import_still_resolves(module, names):
    found = __import__(module, fromlist=names)
    assert [name for name in names if not hasattr(found, name)] == []


@pytest.mark.parametrize(("notebook", "names"), RELEASED["parameters"].items())
def test_a_released_parameter_is_still_taken(notebook, names):
    assert set(names) <= notebooks.parameters(notebooks.find(notebook)).keys()
