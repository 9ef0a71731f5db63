"""The guard's page keeps a short copy of a rule that the rivals' page defines."""

import ast
import math
from itertools import product

import nbformat
import numpy as np
import pytest
from scipy.special import erfcx

from corectron.experiments.runs import stream
from corectron.experiments.scenarios import Scenario
from corectron.pages import notebooks


def functions_of(name, **known):
    """The functions that a notebook defines, without running anything else in it."""
    cells = nbformat.read(notebooks.find(name), 4).cells
    code = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    code.body = [node for node in code.body if isinstance(node, ast.FunctionDef)]
    namespace = {"np": np, "math": math, "erfcx": erfcx, "product": product, **known}
    exec(compile(code, name, "exec"), namespace)
    return namespace


@pytest.mark.parametrize(
    ("user", "noise"), [(("optimal", 0), 0.001), (("score-perturb", 0.5), 1.0)]
)
def test_the_guarded_gaussian_belief_is_the_rivals(user, noise):
    _, contexts, _, chosen = stream(Scenario(200), 0, *user)
    rivals = functions_of("rivals", n=10, m=5, p=10, d=100)["gaussian"]
    guarded = functions_of("guard")["gaussian_belief"]
    expected = np.array(list(rivals(contexts[:, None], chosen[:, None], [noise])))[:, 0]
    assert np.allclose(list(guarded(contexts, chosen, noise)), expected, rtol=0, atol=1e-9)
