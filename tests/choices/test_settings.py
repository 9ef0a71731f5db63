"""A context, baskets and rehearsal, against the package's learners used by hand."""

import numpy as np
import pandas as pd
import pytest

from corectron import Averaged, CoRectron, Rehearsed, TopM, load
from corectron.choices import replay
from corectron.cli import main

COLUMNS = {"set": "set", "item": "item", "chosen": "chosen"}
RNG = np.random.default_rng(1)
AGE, PRICE = RNG.uniform(20, 70, 50), RNG.uniform(1, 9, (50, 4))
VALUE = np.outer(AGE - 45, [0.2, -0.2, 0, 0.1]) - PRICE / 2 + RNG.gumbel(size=(50, 4))


def shop(m=1):
    chosen = (-VALUE).argsort().argsort() < np.reshape(m, (-1, 1))
    table = pd.DataFrame({"price": PRICE.ravel(), "age": AGE.repeat(4), "chosen": chosen.ravel()})
    return table.assign(set=table.index // 4, item=list("abcd") * 50)


def scaled_rows(t):
    """Set t's actions, cheapest first as `replay` sorts them, and that order."""
    order, spread = PRICE[t].argsort(), np.sqrt(PRICE[: t + 1].var(axis=1).mean())
    return np.column_stack([PRICE[t] / spread, np.eye(4)])[order], order


def test_a_context_is_the_papers_linear_model():
    learner, hits = Averaged(CoRectron(4, 2, lam=8)), []
    for t, answer in enumerate(VALUE.argmax(axis=1)):
        z = (AGE[t] - AGE[: t + 1].mean()) / (AGE[: t + 1].std() or 1)
        hits.append(learner.learn(TopM(4, 1), np.eye(4)[answer], [1, z])[answer] == 1)
    report = replay(shop(), features=[], context="age", **COLUMNS)
    constants, slopes = learner.weights.T / [[1], [AGE.std()]]
    assert report.hits.averaged.tolist() == hits
    assert list(report.weights.values()) == pytest.approx(
        [*constants - slopes * AGE.mean(), *slopes]
    )


@pytest.mark.parametrize("constants", [True, False])
def test_recommend_maximises_the_weights_with_a_context(constants):
    table = shop().assign(day=np.repeat(RNG.choice(["work", "rest"], 50), 4))
    model = replay(table, context="age,day", constants=constants, **COLUMNS).model
    w = model.weights
    utility = [
        w["price"] * x.price + w[f"age:item={x.item}"] * x.age + w[f"day={x.day}:item={x.item}"]
        + w.get(f"item={x.item}", 0)
        for x in table.itertuples()
    ]  # fmt: skip
    best = (-np.reshape(utility, (50, 4))).argsort()[:, :2]
    assert model.recommend(table, take=2).item.tolist() == [*np.array(list("abcd"))[best.ravel()]]


def test_a_context_belongs_to_its_set():
    table, expected = shop(), replay(shop(), context="age", **COLUMNS).to_dict()
    once = table.assign(age=table.age.where(table.item == "b"))
    assert replay(once, context="age", **COLUMNS).to_dict() == expected
    wide = table.pivot(index="set", columns="item", values="price").add_prefix("price_")
    wide = wide.assign(age=AGE, chosen=np.array(list("abcd"))[VALUE.argmax(axis=1)])
    options = {"wide": True, "chosen": "chosen", "features": "price,age", "context": "age"}
    assert replay(wide, **options).to_dict() == expected
    with pytest.raises(ValueError, match="must be the same throughout a set"):
        replay(table, context="price", **COLUMNS)
    with pytest.raises(ValueError, match="row 0 has a missing value in 'age'"):
        replay(table.assign(age=table.age[4:]), context="age", **COLUMNS)
    with pytest.raises(ValueError, match="--context needs --item"):
        replay(table, context="age", set="set", chosen="chosen")


def test_several_is_the_papers_m_of_n():
    sizes = RNG.choice([1, 2, 2, 2, 3], 50)
    table, shares = shop(sizes), []
    learner = Averaged(CoRectron(4, 5, lam=5, shared=True))
    for t, chosen in enumerate(table.chosen.to_numpy(float).reshape(50, 4)):
        rows, order = scaled_rows(t)
        shares.append(learner.learn(TopM(4, sizes[t]), chosen[order], rows) @ chosen[order])
    report = replay(table, features="price", several=True, **COLUMNS)
    assert report.hits.averaged.tolist() == pytest.approx(shares / sizes)
    assert report.model.learner.weights == pytest.approx(learner.weights)
    assert "the share of the m chosen items" in str(report)
    assert len(report.model.recommend(table)) == 2 * 50
    with pytest.raises(ValueError, match="pass --several"):
        replay(table, **COLUMNS)


def test_the_baselines_of_baskets():
    table = shop()[:12].assign(chosen=[1, 1, 1, 0, 1, 0, 0, 0, 1, 0, 0, 1], price=[4, 3, 2, 1] * 3)
    hits = replay(table, several=True, **COLUMNS).hits
    assert hits.most_popular.tolist() == [1, 1, 1 / 2]
    assert hits.repeat_previous.tolist() == [0, 1 / 3, 1 / 2]
    one = replay(shop(), several=True, **COLUMNS)
    assert one.to_dict() == replay(shop(), **COLUMNS).to_dict()


def test_rehearsal_and_a_weighted_average():
    learner, hits = Averaged(Rehearsed(CoRectron(5), repeats=3), power=1), []
    for t, answer in enumerate(VALUE.argmax(axis=1)):
        rows, order = scaled_rows(t)
        hits.append(learner.learn(rows, rows[order == answer][0])[1 + answer] == 1)
    report = replay(shop(), features="price", rehearse=3, power=1, **COLUMNS)
    assert report.hits.averaged.tolist() == hits
    assert report.model.learner.weights == pytest.approx(learner.weights)
    with pytest.raises(ValueError, match="--power cannot be changed"):
        replay(shop(), model=report.model, power=2)


@pytest.mark.parametrize(
    ("m", "options"), [(2, {"several": True}), (1, {"rehearse": 3, "power": 1, "outside": "none"})]
)
def test_a_saved_model_ends_where_one_long_replay_would(m, options, tmp_path):
    table, options = shop(m), options | COLUMNS | {"context": "age"}
    table.loc[100:, "item"] = table.item[100:].replace("d", "e")
    replay(table[:100], **options).model.save(tmp_path / "model")
    second, whole = replay(table[100:], model=load(tmp_path / "model")), replay(table, **options)
    assert second.hits.equals(whole.hits[25:])
    assert second.weights == pytest.approx(whole.weights)


def test_the_commands_take_the_flags(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shop(2).assign(half=1).to_csv("shop.csv.gz")
    flags = "--set set,half --item item --chosen chosen --chosen-value True --context age --several"
    flags += " --outside none --missing -99 --power 1 --save model"
    assert main(["replay", "shop.csv.gz", *flags.split()]) == 0
    assert "age:item=none" in capsys.readouterr().out
    assert main(["recommend", "shop.csv.gz", "--model", "model", "--take", "3"]) == 0
    assert capsys.readouterr().out.count("\n49/1,") == 3
