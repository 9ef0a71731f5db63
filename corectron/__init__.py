"""CoRectron learns what a user prefers from the actions they choose.

An independent companion to S. Sakaue, "Simple Projection-Free Algorithm for Contextual
Recommendation with Logarithmic Regret and Robustness", arXiv:2603.20826.
"""

from corectron._loading import load
from corectron._memory import set_memory_limit
from corectron.actions import TopM
from corectron.kernels import RBF, LinearKernel, PolynomialKernel
from corectron.learners.averaged import Averaged
from corectron.learners.corectron import CoRectron
from corectron.learners.fourier import FourierCoRectron
from corectron.learners.kernel_corectron import KernelCoRectron
from corectron.learners.kons import KONS
from corectron.learners.light_ons import LightONS
from corectron.learners.metagrad import MetaGrad
from corectron.learners.ogd import OGD
from corectron.learners.ons import ONS
from corectron.learners.rehearsed import Rehearsed
from corectron.learners.variable_metric import VariableMetric
from corectron.oracles.assignment import Assignment
from corectron.oracles.paths import ShortestPath
from corectron.oracles.program import LinearProgram
from corectron.oracles.roads import Roads

__version__ = "0.1.0"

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
