"""A learner as a Python object: printed, changed, copied and sent to another process."""

import copy
import inspect
import pickle

import joblib
import numpy as np
import pytest
from support import LEARNERS, snapshot, trained

import corectron
from corectron import Averaged, CoRectron, Rehearsed

every_kind = pytest.mark.parametrize("kind", LEARNERS)


@every_kind
def test_no_argument_can_be_changed(kind):
    learner = trained(LEARNERS[kind](), 3)
    before = snapshot(learner)
    for each in (learner, copy.deepcopy(learner), pickle.loads(before)):
        for name in {"n", *inspect.signature(type(learner)).parameters}:
            with pytest.raises(AttributeError, match=name):
                setattr(each, name, 55)
            with pytest.raises(AttributeError):
                delattr(each, name)
    assert snapshot(learner) == before


def test_a_subclass_keeps_its_own_attributes_and_may_repeat_ours():
    class Mine(CoRectron):
        def __init__(self, n, rate):
            self.n, self.rate = n, rate
            super().__init__(n)

    mine = Mine(2, 0.1)
    mine.rate = 0.2
    assert (mine.rate, repr(mine)) == (0.2, "Mine(n=2, lam=2.0)")


@pytest.mark.parametrize("kind", [kind for kind in LEARNERS if kind != "prior"])
def test_the_repr_builds_the_same_learner(kind):
    learner = LEARNERS[kind]()
    twin = eval(repr(learner), vars(corectron))
    assert np.array_equal(trained(twin).scores([1, 2, 3]), trained(learner).scores([1, 2, 3]))


def test_the_repr_is_short():
    learner = Averaged(Rehearsed(CoRectron(99, prior=np.ones(99)), seed=1))
    inner = "CoRectron(n=99, lam=99.0, prior=<array of shape (99,)>)"
    assert repr(learner) == f"Averaged(Rehearsed({inner}, seed=1))"


@every_kind
@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_learner_whose_arrays_are_mapped_from_a_file(kind, mode, tmp_path):
    learner, path = trained(LEARNERS[kind]()), tmp_path / "mapped"
    joblib.dump(learner, path)
    before, mapped = path.read_bytes(), joblib.load(path, mmap_mode=mode)
    for each in (learner, mapped):
        trained(each, seed=1)
    assert np.array_equal(mapped.scores([1, 2, 3]), learner.scores([1, 2, 3]))
    assert path.read_bytes() == before


@pytest.mark.slow
def test_every_learner_goes_on_in_a_joblib_worker():
    def go_on(learner, X):
        for x in X:
            learner.learn(X, x, x[:3])
        return learner.scores([1, 2, 3])

    learners = [trained(make()) for make in LEARNERS.values()] + [CoRectron(150, 3)]
    jobs = [(each, np.random.default_rng(0).standard_normal((5, each.n))) for each in learners]
    there = joblib.Parallel(2, max_nbytes=1)(joblib.delayed(go_on)(*job) for job in jobs)
    for job, scores in zip(jobs, there, strict=True):
        assert scores == pytest.approx(go_on(*job))
