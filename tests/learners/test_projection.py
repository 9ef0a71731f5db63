import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LEARNERS, trained

from corectron import textbook
from corectron.learners.linalg import projection
from corectron.learners.linalg.projection import Ball
from corectron.learners.ons import Curvature


@given(
    seed=st.integers(0, 10**6),
    d=st.integers(1, 70),
    rank=st.sampled_from([0, 1, 2, 5, 100]),
    spread=st.sampled_from([1e-9, 1e-3, 1.0, 100.0]),
    scale=st.sampled_from([1e-12, 1.0, 1e12]),
    distance=st.sampled_from([1.000001, 1.1, 50.0]),
)
def test_projection_equals_the_dense_solve_at_any_scale(seed, d, rank, spread, scale, distance):
    rng = np.random.default_rng(seed)
    G = spread * rng.standard_normal((rank, d))
    metric = Curvature(d, scale)
    for g in G:
        metric.newton_step(np.zeros(d), np.sqrt(scale) * g, 1.0)
    y = rng.standard_normal(d)
    y *= 2 * distance / np.linalg.norm(y)
    ball = Ball(2.0)
    expected = textbook.project(y, np.eye(d) + G.T @ G, 2.0)
    assert ball.project(y, metric) == pytest.approx(expected, abs=1e-8)
    assert ball.count == 1


def test_a_point_inside_is_left_alone_and_not_counted():
    ball, y = Ball(1.0), np.array([0.6, 0.7])
    assert ball.project(y, Curvature(2, 1.0)) is y
    assert ball.count == 0


@pytest.mark.parametrize("name", ["ONS", "KONS"])
def test_the_dense_fallback_gives_the_same_run(name, monkeypatch):
    usual = trained(LEARNERS[name](), 100)
    monkeypatch.setattr(projection, "MAX_PRODUCTS", 1)
    fallback = trained(LEARNERS[name](), 100)
    assert fallback.projections == usual.projections > 10
    assert fallback.scores([1, 0, 1]) == pytest.approx(usual.scores([1, 0, 1]), abs=1e-8)
