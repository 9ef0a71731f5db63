"""The public data sets, and the conditional logit that the book sets beside CoRectron."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import log_softmax, softmax

from corectron.experiments.studies.real_choices import arrays, data_sets, fit_logit, logit_hits


def test_a_short_data_set_keeps_the_items_that_nobody_has_chosen_yet():
    for long in data_sets(1).values():
        X, y = arrays(long, long.set.unique())
        assert (len(y), long.chosen.sum()) == (1, 1)
        assert X.shape[1] in (2, 4)


def test_the_logit_recovers_its_own_model_and_never_sees_the_future():
    rng, w = np.random.default_rng(0), np.array([1.0, -2.0])
    X = rng.normal(size=(3000, 3, 2))
    y = rng.multinomial(1, softmax(X @ w, axis=1)).argmax(axis=1)
    assert fit_logit(X, y) == pytest.approx(w, abs=0.15)
    assert np.array_equal(logit_hits(X[:50], y[:50]), logit_hits(X[:99], y[:99])[:50])


@pytest.mark.parametrize(
    ("sets", "scale", "start"), [(0, 1, 1), (1, 1, 0), (40, 1, 0), (40, 30, 9)]
)
def test_the_logit_has_the_least_loss_from_any_start(sets, scale, start):
    rng = np.random.default_rng(1)
    X, y = scale * rng.normal(size=(sets, 4, 3)), rng.integers(4, size=sets)

    def loss(w):
        return w @ w / 2 - log_softmax(X @ w, axis=1)[np.arange(sets), y].sum()

    least = minimize(loss, np.zeros(3)).x
    assert fit_logit(X, y, np.full(3, float(start))) == pytest.approx(least, abs=1e-4)
