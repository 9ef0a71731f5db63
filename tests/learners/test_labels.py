"""Labels are aligned or refused, and never read by position against their meaning."""

import numpy as np
import pandas as pd
import pytest
from support import ACTIONS, LEARNERS, N, P, rounds, snapshot, trained

from corectron import Assignment, Averaged, CoRectron, LinearProgram, Roads, load

ITEMS = ["tea", "jam", "egg", "ham"]
NAMES = {
    "words": ["age", "pay", "rain"],
    "numbers": [30, 10, 20],
    "positions": [0, 1, 2],
    "dates": pd.date_range("2020", periods=3),
    "pairs": pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]),
}


@pytest.mark.parametrize(
    ("kind", "names"),
    [(kind, "words") for kind in LEARNERS] + [("CoRectron", names) for names in NAMES],
)
def test_a_context_is_aligned_even_after_saving(kind, names, tmp_path):
    learner, rng = LEARNERS[kind](), np.random.default_rng(0)
    for t, (X, chosen, z) in enumerate(rounds(12)):
        context = pd.Series(z, NAMES[names]).iloc[rng.permutation(P) if t else slice(None)]
        assert np.array_equal(learner.recommend(X, context), learner.learn(X, chosen, context))
    learner.save(tmp_path / "model")
    backwards = pd.Series([1, 2, 3], NAMES[names])[::-1]
    expected = trained(LEARNERS[kind](), 12).scores([1, 2, 3])
    assert load(tmp_path / "model").scores(backwards) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("context", pd.Series([1, 2, 3], ["age", "pay", "snow"])),
        ("context", pd.Series([1, 2, 3], ["age", "age", "pay"])),
        ("chosen", pd.Series([1, 1, 0, 0], ITEMS[::-1])),
        ("chosen", pd.Series([1, 1, 0, 0], list("abcd"))),
        ("actions", pd.DataFrame([[1, 1, 0, 0]], columns=ITEMS[::-1])),
        ("actions", [pd.Series([1, 1, 0, 0], ITEMS), pd.Series([1, 1, 0, 0], ITEMS[::-1])]),
    ],
)
def test_what_cannot_be_aligned_is_refused_and_changes_nothing(name, value):
    good = {"actions": ACTIONS, "chosen": pd.Series([1, 1, 0, 0], ITEMS)}
    good["context"] = pd.Series([1, 2, 3], NAMES["words"])
    learner = Averaged(CoRectron(N, P))
    learner.learn(**good)
    before = snapshot(learner)
    with pytest.raises(ValueError, match=f"labels of {name}"):
        learner.learn(**good | {name: value})
    assert snapshot(learner) == before


def test_only_a_learned_round_fixes_the_labels():
    learner, z = CoRectron(N, P), pd.Series([1, 2, 3], NAMES["words"])
    before = snapshot(learner)
    learner.recommend(ACTIONS, z)
    learner.scores(z)
    with pytest.raises(ValueError, match="not a member"):
        learner.learn(ACTIONS, [1, 1, 1, 1], z)
    with pytest.raises(ValueError, match="labels of chosen"):
        learner.learn(
            pd.DataFrame(np.eye(N), columns=ITEMS), pd.Series(np.eye(N)[0], ITEMS[::-1]), z
        )
    assert snapshot(learner) == before


@pytest.mark.parametrize("index", [None, "round", ["round", "item"]])
def test_slices_of_a_long_table_are_read_as_they_stand(index):
    F = np.random.default_rng(0).standard_normal((3, N, P))
    long = pd.DataFrame(F.reshape(-1, P), columns=NAMES["words"])
    long = long.assign(round=np.repeat(list("xyz"), N), item=ITEMS * 3, chosen=[1, 1, 0, 0] * 3)
    long = long.set_index(index) if index else long
    shared, plain = CoRectron(N, P, shared=True), CoRectron(N)
    for _, rows in long.groupby("round"):
        shared.learn(ACTIONS, rows["chosen"], rows[NAMES["words"]])
        plain.learn(ACTIONS, rows["chosen"])
    twin = CoRectron(N, P, shared=True)
    twin.play((ACTIONS, [1, 1, 0, 0], table) for table in F)
    assert np.array_equal(shared.weights, twin.weights)
    assert plain.rounds == 3


def test_the_labels_of_a_prior_count_as_the_first():
    W = pd.DataFrame(np.arange(N * P).reshape(N, P), ITEMS, NAMES["words"])
    z = pd.Series([1, 2, 3], NAMES["words"])
    assert np.array_equal(CoRectron(N, P, prior=W).scores(z[::-1]), W @ z)
    shared = CoRectron(N, P, prior=z, shared=True)
    assert np.array_equal(shared.scores(W.iloc[:, ::-1]), W @ z)
    with pytest.raises(ValueError, match="labels of chosen"):
        CoRectron(N, P, prior=W).learn(ACTIONS, pd.Series([1, 1, 0, 0], ITEMS[::-1]), z)
    with pytest.raises(ValueError, match="labels of chosen"):
        shared.learn(ACTIONS, pd.Series([1, 1, 0, 0], ITEMS[::-1]), W)


def test_a_networks_own_labels_align_a_choice_and_judge_a_prior():
    edges = pd.DataFrame({"from": list("aab"), "to": list("bcc"), "length": [1.0, 3, 1.5]})
    trip, direct = Roads(edges).between("a", "c"), pd.Series([0, 1, 0])
    learner = CoRectron(3, prior=-edges["length"])
    learner.learn(trip, direct)
    learner.learn(trip, direct.iloc[[1, 0, 2]])
    twin = CoRectron(3, prior=[-1, -3, -1.5])
    twin.play([(trip, [0, 1, 0])] * 2)
    assert np.array_equal(learner.weights, twin.weights)
    with pytest.raises(ValueError, match="labels of prior"):
        CoRectron(3, prior=-edges["length"].sort_values()).learn(trip, np.array([0.0, 1, 0]))


def test_the_rows_of_shared_features_must_be_in_the_networks_order():
    edges = pd.DataFrame({"from": list("aab"), "to": list("bcc"), "length": [1.0, 3, 1.5]})
    trip, learner = Roads(edges).between("a", "c"), CoRectron(3, 1, prior=[-1], shared=True)
    assert learner.recommend(trip, edges[["length"]]).tolist() == [1, 0, 1]
    with pytest.raises(ValueError, match="labels of the rows of context"):
        learner.recommend(trip, edges[["length"]].sort_values("length"))


def test_an_assignment_as_a_matrix_or_a_table():
    table = pd.DataFrame([[1, 0, 0], [0, 1, 0]], ["ann", "bob"], list("xyz"))
    jobs, learner, twin = Assignment(2, 3), CoRectron(6), CoRectron(6)
    learner.play((jobs, x) for x in (table.to_numpy(), table, table.iloc[::-1, [2, 0, 1]]))
    twin.play([(jobs, [1, 0, 0, 0, 1, 0])] * 3)
    assert np.array_equal(learner.weights, twin.weights)
    with pytest.raises(ValueError, match="another order"):
        learner.learn(Assignment(2, 3), table[::-1])


def test_programs_whose_columns_come_in_another_order(tmp_path):
    weights, learner = pd.DataFrame([[3, 1, 2, 4]], columns=ITEMS), CoRectron(N)
    for _ in range(2):
        learner.learn(LinearProgram(N, weights, [4], bounds=(0, 1)), np.zeros(N))
    learner.save(tmp_path / "model")
    for each in (learner, load(tmp_path / "model")):
        with pytest.raises(ValueError, match="labels of actions"):
            each.learn(LinearProgram(N, weights[ITEMS[::-1]], [4], bounds=(0, 1)), np.zeros(N))


SPELLINGS = [int, str, float, "{:03}".format, " {}".format]


@pytest.mark.parametrize("first", SPELLINGS)
@pytest.mark.parametrize("later", SPELLINGS)
def test_numbers_are_the_same_labels_however_they_are_written(first, later):
    def series(values, labels, spell):
        return pd.Series(values, [spell(label) for label in labels])

    learner, twin = CoRectron(N, P), CoRectron(N, P)
    chosen = series([1, 1, 0, 0], [8, 2, 6, 4], first)
    learner.learn(ACTIONS, chosen, series([1, 2, 3], [7, 3, 5], first))
    learner.learn(ACTIONS, series(chosen.values, [8, 2, 6, 4], later), [1, 2, 3])
    twin.play([(ACTIONS, [1, 1, 0, 0], [1, 2, 3])] * 2)
    scores = learner.scores(series([2, 3, 1], [3, 5, 7], later))
    assert np.array_equal(scores, twin.scores([1, 2, 3]))
    with pytest.raises(ValueError, match="labels of context"):
        learner.scores(series([2, 3, 1], [3, 5, 8], later))
    with pytest.raises(ValueError, match="labels of chosen come in another order"):
        learner.learn(ACTIONS, series([1, 1, 0, 0], [2, 4, 6, 8], later), [1, 2, 3])


@pytest.mark.parametrize(("first", "later"), [("words", "numbers"), ("numbers", "words")])
def test_a_context_is_not_labelled_by_words_and_by_ids_in_turn(first, later):
    learner = CoRectron(N, P)
    learner.learn(ACTIONS, [1, 1, 0, 0], pd.Series([1, 2, 3], NAMES[first]))
    with pytest.raises(ValueError, match="labels of context"):
        learner.scores(pd.Series([1, 2, 3], NAMES[later]))


def test_scattered_row_numbers_of_a_choice_leave_the_items_known():
    learner = CoRectron(N, prior=pd.Series(0, ITEMS))
    learner.learn(ACTIONS, pd.Series([1, 1, 0, 0], [9, 0, 3, 6]))
    with pytest.raises(ValueError, match="another order"):
        learner.learn(ACTIONS, pd.Series([1, 1, 0, 0], ITEMS[::-1]))


class Frame:
    """Like a polars frame, it names its columns and has no index."""

    def __init__(self, table):
        self.columns, self.shape, self._table = list(table.columns), table.shape, table

    def __array__(self, dtype=None, copy=None):
        return self._table.to_numpy()


class ArrowTable(Frame):
    def __init__(self, table):
        super().__init__(table)
        self.column_names, self.columns = self.columns, list(table.to_numpy().T)


class DataArray:
    def __init__(self, table):
        self.indexes, self.shape = dict(enumerate(table.axes)), table.shape
        self.to_pandas, self.__array__ = table.copy, table.__array__


@pytest.mark.parametrize("first", [pd.DataFrame, Frame, ArrowTable, DataArray])
@pytest.mark.parametrize("later", [pd.DataFrame, Frame, ArrowTable, DataArray])
def test_the_frames_of_other_libraries_are_aligned_or_refused(first, later):
    F = pd.DataFrame(np.random.default_rng(0).standard_normal((N, P)), columns=NAMES["words"])
    shared = CoRectron(N, P, shared=True)
    shared.learn(ACTIONS, [1, 1, 0, 0], first(F))
    assert shared.scores(later(F.iloc[:, [2, 0, 1]])) == pytest.approx(F @ shared.weights)
    with pytest.raises(ValueError, match="labels of context"):
        shared.scores(later(F.rename(columns={"rain": "snow"})))

    z = pd.Series([1, 2, 3], NAMES["words"])
    assert CoRectron(N, P, prior=first(F)).scores(z[::-1]) == pytest.approx(F @ z)

    plain = CoRectron(P)
    plain.learn(first(F), F.to_numpy()[0])
    with pytest.raises(ValueError, match="labels of actions come in another order"):
        plain.recommend(later(F.iloc[:, ::-1]))
