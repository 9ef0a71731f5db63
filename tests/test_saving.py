import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from support import LEARNERS, NEWER, N, P, rewrite, rounds, trained

import corectron
from corectron import (
    KONS,
    ONS,
    Averaged,
    CoRectron,
    KernelCoRectron,
    LinearKernel,
    PolynomialKernel,
    load,
)
from corectron.learners.base import Learner

RECORDS = {number: Path(__file__).parent / f"format_{number}" for number in (1, 2)}
KINDS = LEARNERS | {
    "LinearKernel": lambda: KONS(N, LinearKernel(), eps=0.1, eta=0.2, gamma=0.4, radius=0.7),
    "PolynomialKernel": lambda: KernelCoRectron(N, PolynomialKernel(np.int64(2), 0.5)),
    "dense": lambda: ONS(N, P, eps=0.05, solver="dense"),
}


@pytest.fixture
def saved(tmp_path):
    trained(Averaged(KernelCoRectron(N, LinearKernel()))).save(tmp_path / "model")
    return tmp_path / "model"


def test_every_public_learner_is_among_the_kinds():
    public = [getattr(corectron, name) for name in corectron.__all__]
    learners = {kind for kind in public if isinstance(kind, type) and issubclass(kind, Learner)}
    assert learners == {type(make()) for make in KINDS.values()}


@pytest.mark.parametrize("count", [0, 1, 60])
@pytest.mark.parametrize("kind", KINDS)
def test_a_loaded_learner_continues_bit_for_bit(kind, count, tmp_path):
    original = trained(KINDS[kind](), count)
    original.save(tmp_path / "a")
    copy = load(str(tmp_path / "a"))
    assert type(copy) is type(original)
    for X, chosen, z in rounds(120, seed=1):
        assert copy.scores(z).tobytes() == original.scores(z).tobytes()
        assert np.array_equal(copy.learn(X, chosen, z), original.learn(X, chosen, z))
    original.save(tmp_path / "a")
    copy.save(tmp_path / "b")
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize("kind", KINDS)
def test_the_record_of_each_format_still_opens_and_continues(kind, tmp_path):
    """These files were saved after `trained(learner, 12)`. They must never be rewritten."""
    number = 2 if kind in NEWER else 1
    old, new = load(RECORDS[number] / f"{kind}.npz"), trained(KINDS[kind](), 12)
    new.save(tmp_path / "new")
    with zipfile.ZipFile(tmp_path / "new") as archive:
        assert json.loads(archive.read("header.json"))["corectron_format"] == number
    for learner in (old, new):
        trained(learner, 12, seed=1)
    assert (old.rounds, old.mistakes, old.projections) == (24, new.mistakes, new.projections)
    assert old.scores([1, 2, 3]) == pytest.approx(new.scores([1, 2, 3]), rel=1e-6)


def test_numpy_alone_reads_the_file(tmp_path):
    learner = CoRectron(2)
    learner.learn(np.eye(2), [1, 0])
    learner.save(tmp_path / "model.npz")
    with np.load(tmp_path / "model.npz", allow_pickle=False) as file:
        assert np.array_equal(file["weights"], learner.weights)
        assert json.loads(file["header.json"])["learner"]["class"] == "CoRectron"
    assert np.array_equal(load(tmp_path / "model.npz").scores(), learner.scores())


def test_a_truncated_file(saved):
    whole = saved.read_bytes()
    for size in range(0, len(whole), 37):
        saved.write_bytes(whole[:size])
        with pytest.raises(ValueError, match="truncated"):
            load(saved)


@pytest.mark.slow
def test_a_changed_byte_is_an_error_or_harmless(saved):
    whole, expected = saved.read_bytes(), load(saved).scores([1, 2, 3])
    for position in range(0, len(whole), 3):
        saved.write_bytes(whole[:position] + bytes([whole[position] ^ 65]) + whole[position + 1 :])
        try:
            scores = load(saved).scores([1, 2, 3])
        except ValueError as error:
            assert str(saved) in str(error)
        else:
            assert np.array_equal(scores, expected)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("header.json", lambda text: text.replace(b'format": 1', b'format": 99'), "newer"),
        ("header.json", lambda text: b"[]", "not a file saved by corectron"),
        ("header.json", lambda text: None, "not a file saved by corectron"),
        ("header.json", lambda text: text.replace(b"Averaged", b"Future"), "upgrade"),
        ("header.json", lambda text: text.replace(b'"n": 4', b'"n": 5'), "shape"),
        ("header.json", lambda text: text.replace(b'"lam"', b'"mu"'), "damaged"),
        ("sum.npy", lambda data: None, "missing"),
        ("sum.npy", lambda data: data[:-8] + np.float64("nan").tobytes(), "NaN"),
        ("sum.npy", lambda data: data.replace(b"<f8", b"|O8"), "cannot be read"),
    ],
)
def test_a_file_with_a_wrong_part(saved, name, change, message):
    rewrite(saved, name, change)
    with pytest.raises(ValueError, match=message):
        load(saved)


def test_a_foreign_file(tmp_path):
    (tmp_path / "choices.csv").write_text("a,b\n1,2\n")
    with pytest.raises(ValueError, match="not a file saved by corectron"):
        load(tmp_path / "choices.csv")


def test_a_failed_save_keeps_the_old_file(saved, monkeypatch):
    class Mine(CoRectron):
        pass

    def full_disk(*args, **kwargs):
        raise OSError("no space left")

    before = saved.read_bytes()
    with pytest.raises(ValueError, match="kernel cannot be saved"):
        Averaged(KernelCoRectron(N, lambda z, other: z @ other)).save(saved)
    with pytest.raises(ValueError, match="Mine"):
        Mine(2).save(saved)
    monkeypatch.setattr("corectron._support.archive.write_array", full_disk)
    with pytest.raises(OSError, match="no space"):
        CoRectron(2).save(saved)
    assert [file.read_bytes() for file in saved.parent.iterdir()] == [before]
