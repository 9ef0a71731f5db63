"""What several test files share."""

import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

from corectron import (
    KONS,
    OGD,
    ONS,
    RBF,
    Averaged,
    CoRectron,
    FourierCoRectron,
    KernelCoRectron,
    LightONS,
    MetaGrad,
    Rehearsed,
    TopM,
    VariableMetric,
)

ROOT = Path(__file__).parents[1]
N, P = 4, 3
ACTIONS = TopM(N, 2)

# Regularised weakly enough that the projecting methods do project.
LEARNERS = {
    "CoRectron": lambda: CoRectron(N, P, lam=0.3),
    "OGD": lambda: OGD(N, P, step=0.4),
    "ONS": lambda: ONS(N, P, eps=0.05),
    "KernelCoRectron": lambda: KernelCoRectron(N, RBF(1.5), lam=0.3),
    "KONS": lambda: KONS(N, RBF(1.5), eps=0.02),
    "LightONS": lambda: LightONS(N, P, eps=0.01, k=1.2),
    "MetaGrad": lambda: MetaGrad(N, P, eps=1e-4, horizon=16, bound=50),
    "VariableMetric": lambda: VariableMetric(N, P, tau=0.7),
    "FourierCoRectron": lambda: FourierCoRectron(N, P, bandwidth=1.5, features=6, seed=3),
    "Averaged": lambda: Averaged(ONS(N, P, eps=0.05)),
    "AveragedKernel": lambda: Averaged(KernelCoRectron(N, RBF(1.5), lam=0.3)),
}
# Those that a file of format 1 cannot hold.
NEWER = {
    "prior": lambda: CoRectron(N, P, lam=0.3, prior=np.arange(N * P).reshape(N, P) / 10 - 0.5),
    "power": lambda: Averaged(CoRectron(N, P, lam=0.3), power=1.5),
    "Rehearsed": lambda: Rehearsed(CoRectron(N, P, lam=0.3), repeats=3, memory=9, seed=5),
    "RehearsedAveraged": lambda: Rehearsed(Averaged(LEARNERS["FourierCoRectron"](), 1), repeats=2),
    "AveragedRehearsed": lambda: Averaged(Rehearsed(LEARNERS["KernelCoRectron"](), repeats=2)),
}
LEARNERS |= NEWER


def rounds(count, seed=0, noise=0.3):
    """(candidates, chosen, context) for a noisy linear user. Real-valued, so nothing ties."""
    rng = np.random.default_rng(seed)
    U = rng.standard_normal((N, P))
    for _ in range(count):
        X, z = rng.standard_normal((5, N)), rng.standard_normal(P)
        yield X, X[np.argmax(X @ U @ z + noise * rng.standard_normal(5))], z


def trained(learner, count=30, seed=0):
    for round_ in rounds(count, seed):
        learner.learn(*round_)
    return learner


def snapshot(learner):
    return pickle.dumps(learner)


def rewrite(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for each, content in members.items():
            if content is not None:
                archive.writestr(each, content)


def give_up(reason):
    """Skip a test for which this machine lacks something. In CI, nothing may be lacking."""
    (pytest.fail if "CI" in os.environ else pytest.skip)(reason)


def python(*arguments, cwd=None, env=(), executable=sys.executable):
    return subprocess.run(
        [executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | dict(env),
        capture_output=True,
        text=True,
        check=False,
    )
