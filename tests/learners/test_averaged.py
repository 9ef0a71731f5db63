import numpy as np
import pytest
from support import N, P, rounds

from corectron import OGD, Averaged, CoRectron, KernelCoRectron, LinearKernel, Rehearsed


@pytest.mark.parametrize("wrap", [lambda inner: inner, lambda inner: Rehearsed(inner, repeats=2)])
@pytest.mark.parametrize("power", [0, 0.5, 1, 3, 500])
def test_round_t_counts_t_to_the_power(power, wrap):
    inner, learner = wrap(CoRectron(N, P)), Averaged(wrap(CoRectron(N, P)), power=power)
    held = [inner.weights]
    for round_ in rounds(40):
        inner.learn(*round_)
        learner.learn(*round_)
        held.append(inner.weights / (np.linalg.norm(inner.weights) or 1))
    counts = (np.arange(1, 42) / 41) ** power
    assert learner.weights == pytest.approx(np.average(held, axis=0, weights=counts))


@pytest.mark.parametrize("scale", [1e-30, 0.1, 0.3, 0.7, 1.1, 1e30])
@pytest.mark.parametrize("kind", ["linear", "kernel"])
def test_weights_that_cancel_count_as_zero_at_any_scale(kind, scale):
    """Two opposite choices make ζ exactly zero."""
    lam, X = 0.37 * scale**2, scale * np.array([[1, 0.3], [0.1, 1]])
    inner = KernelCoRectron(2, LinearKernel(), lam=lam) if kind == "kernel" else None
    learner = Averaged(inner or CoRectron(2, 1, lam=lam))
    learner.learn(X, X[0], [1])
    first = 2 * learner.scores([1])
    learner.learn(X, X[1], [1])
    assert np.linalg.norm(first) == pytest.approx(1)
    assert 3 * learner.scores([1]) == pytest.approx(first)


def test_weights_that_are_merely_small_still_count():
    learner = Averaged(OGD(2, step=1e-20))
    learner.learn(np.eye(2), [1, 0])
    assert np.linalg.norm(learner.weights) == pytest.approx(0.5)
