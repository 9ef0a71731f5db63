"""CoRectron learns what a user prefers from the actions they choose.

An independent companion to S. Sakaue, "Simple Projection-Free Algorithm for Contextual
Recommendation with Logarithmic Regret and Robustness", arXiv:2603.20826.
"""

from corectron._memory import set_memory_limit
from corectron.actions import TopM
from corectron.kernels import RBF, LinearKernel, PolynomialKernel
from corectron.learners.corectron import CoRectron
from corectron.learners.kernel_corectron import KernelCoRectron
from corectron.learners.kons import KONS
from corectron.learners.ogd import OGD
from corectron.learners.ons import ONS

__all__ = [
    "KONS",
    "OGD",
    "ONS",
    "RBF",
    "CoRectron",
    "KernelCoRectron",
    "LinearKernel",
    "PolynomialKernel",
    "TopM",
    "set_memory_limit",
]
