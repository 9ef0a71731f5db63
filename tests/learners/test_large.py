"""From a few hundred dimensions on, the inverse's root defers its rank-one terms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import LEARNERS, rewrite, trained

from corectron import CoRectron, TopM, load
from corectron.learners.linalg import inverse_root
from corectron.learners.linalg.inverse_root import DEFERRED, LARGE, DeferredRoot


@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.03, 0.5, 1.0]), st.integers(0, 70))
def test_the_deferred_root_equals_a_dense_solve(seed, density, count):
    rng, d = np.random.default_rng(seed), 70
    root, A = DeferredRoot(d, 0.3), 0.3 * np.eye(d)
    for g in rng.standard_normal((count, d)) * (rng.random((count, d)) < density):
        h, a = root.add(g)
        A += np.outer(g, g)
        assert np.allclose(A @ h / a, g, atol=1e-10)
    assert np.allclose(root.S @ root.S.T @ A, np.eye(d), atol=1e-10)


@pytest.mark.parametrize("kind", [kind for kind in LEARNERS if LEARNERS[kind]()._roots])
def test_every_learner_defers_alike_and_saving_leaves_no_trace(kind, tmp_path, monkeypatch):
    plain = trained(trained(LEARNERS[kind](), 9), 70, seed=1).scores([1, 2, 3])
    monkeypatch.setattr(inverse_root, "LARGE", 1)
    saved, unsaved = (trained(LEARNERS[kind](), 9) for _ in range(2))
    assert all(root._waiting for root in saved._roots)
    saved.save(tmp_path / "model")
    runs = [trained(each, 70, seed=1) for each in (unsaved, saved, load(tmp_path / "model"))]
    assert len({run.scores([1, 2, 3]).tobytes() for run in runs}) == 1
    assert unsaved.scores([1, 2, 3]) == pytest.approx(plain, rel=1e-6)


def test_the_file_holds_the_whole_root_and_opens_without_its_parts(tmp_path):
    """As a file of the first release is, and as that release reads a new one."""
    rng, top, path = np.random.default_rng(0), TopM(LARGE, 3), tmp_path / "model"
    chosen = np.array([top.argmax(rng.random(LARGE)) for _ in range(DEFERRED + 5)])
    learner = CoRectron(LARGE, lam=2, prior=rng.random(LARGE))
    G = learner.play((top, x) for x in chosen) - chosen
    learner.save(path)
    with np.load(path) as file:
        S = file["inverse_root"]
    assert np.allclose(S @ S.T @ (2 * np.eye(LARGE) + G.T @ G), np.eye(LARGE))
    for part in ("base", "left", "right", "waiting"):
        rewrite(path, f"deferred_0_{part}.npy", lambda data: None)
    twin = load(path)
    for each in (learner, twin):
        each.learn(top, chosen[0])
    assert twin.weights == pytest.approx(learner.weights)
