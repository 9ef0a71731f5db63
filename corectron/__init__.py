"""CoRectron learns what a user prefers from the actions they choose.

An independent companion to S. Sakaue, "Simple Projection-Free Algorithm for Contextual
Recommendation with Logarithmic Regret and Robustness", arXiv:2603.20826.

Start with textbook.py, which opens on the paper's Algorithm 1 in a few lines of NumPy.

The paper:
    textbook.py    its five methods, written as their formulas are
    learners/      the same five, fast and checked; this is what `corectron.CoRectron` is
    theory.py      the quantities of its proofs, computed from a run
    actions.py     simple sets of actions, such as every choice of m items out of n
    kernels.py     kernels on contexts

Your own problem:
    learners/beyond/    methods and wrappers that are not the paper's
    oracles/            sets too large to list: routes, assignments and linear programs
    choices/            learning from a table of real choices
    tables/             reading such a table from a file

The book:
    experiments/   the scenarios, sweeps and figures that the notebooks share
    pages/         running the notebooks and building the book
    cli.py         the `corectron` command

_support/ holds the checks, labels and saved files that the rest shares. `import corectron` needs
only NumPy and SciPy. choices/, tables/ and the book need the extra `book`.
"""

from corectron._support.memory import set_memory_limit
from corectron._support.moved import keep_old_paths
from corectron.actions import TopM
from corectron.kernels import RBF, LinearKernel, PolynomialKernel
from corectron.learners.beyond.averaged import Averaged
from corectron.learners.beyond.fourier import FourierCoRectron
from corectron.learners.beyond.light_ons import LightONS
from corectron.learners.beyond.metagrad import MetaGrad
from corectron.learners.beyond.rehearsed import Rehearsed
from corectron.learners.beyond.variable_metric import VariableMetric
from corectron.learners.corectron import CoRectron
from corectron.learners.kernel_corectron import KernelCoRectron
from corectron.learners.kons import KONS
from corectron.learners.loading import load
from corectron.learners.ogd import OGD
from corectron.learners.ons import ONS
from corectron.oracles.assignment import Assignment
from corectron.oracles.paths import ShortestPath
from corectron.oracles.program import LinearProgram
from corectron.oracles.roads import Roads

keep_old_paths()

__version__ = "0.2.0"

__all__ = [
    "KONS",
    "OGD",
    "ONS",
    "RBF",
    "Assignment",
    "Averaged",
    "CoRectron",
    "FourierCoRectron",
    "KernelCoRectron",
    "LightONS",
    "LinearKernel",
    "LinearProgram",
    "MetaGrad",
    "PolynomialKernel",
    "Rehearsed",
    "Roads",
    "ShortestPath",
    "TopM",
    "VariableMetric",
    "load",
    "set_memory_limit",
]
