"""A user who takes a refusal's flags on trust must not learn the opposite of the data."""

import re

import numpy as np
import pandas as pd
import pytest

from corectron.choices import replay, sets

RNG = np.random.default_rng(0)
PRICE = RNG.uniform(1, 9, (40, 4))  # in every table here, the cheaper item is preferred
RANK = PRICE.argsort().argsort()
PAIR_RANK = PRICE[:, :2].argsort().argsort()
SOLD = RNG.poisson(100 * np.exp(-PRICE))


def market(marks, name="chosen", **others):
    count = marks.shape[1]
    columns = {"set": np.arange(40).repeat(count), "item": list("abcd")[:count] * 40}
    return pd.DataFrame(columns | {"price": PRICE[:, :count].ravel(), name: marks.ravel()} | others)


def refusal(table, **options):
    with pytest.raises(ValueError, match=r"row \d") as refused:
        replay(table, **{"set": "set", "item": "item", "chosen": table.columns[3]} | options)
    return str(refused.value)


def flags(message):
    """Those that can be pasted."""
    return re.findall(r"(?<=pass )--[\w-]+(?: [^\s(.]+)?|--skip-bad", message)


@pytest.mark.parametrize("options", [{}, {"several": True}, {"outside": "none"}])
@pytest.mark.parametrize(
    "counts",
    [
        SOLD,
        SOLD.clip(0, 2),
        (PAIR_RANK == 0) * RNG.integers(1, 4, (40, 1)),  # 0 is in one row of each set
        (1 / PRICE).round(2),
        (10 - PRICE).round(),
    ],
)
def test_counts_get_no_flag(counts, options):
    message = refusal(market(counts), **options)
    assert "'chosen' looks like counts" in message
    assert not flags(message)


@pytest.mark.parametrize("points", [4 - RANK, np.where(RANK == 3, 1, 5)])
def test_the_lowest_score_is_not_taken_for_the_first_rank(points):
    assert not flags(refusal(market(points, "points")))


def test_a_value_picked_from_counts_leads_no_further():
    assert not flags(refusal(market(SOLD), chosen_value=0))


@pytest.mark.parametrize(
    ("marks", "name"),
    [
        (2 - PAIR_RANK, "chosen"),  # 1 is no and 2 is yes
        (np.where(PAIR_RANK, "B", "Z"), "chosen"),
        (np.where(RANK < 2, 2, 1), "chosen"),
        (np.where(RANK < 2, "kept", "cut"), "chosen"),
        (3 - RANK, "chosen"),
    ],
)
def test_a_mark_that_the_table_does_not_show_is_not_guessed(marks, name):
    message = refusal(market(marks, name))
    assert "Name it with --chosen-value" in message
    assert not flags(message)


@pytest.mark.filterwarnings("ignore:'price' alone gives the choice away")
@pytest.mark.parametrize(
    ("marks", "name", "value"),
    [
        (np.where(RANK, 1, 2), "chosen", "2"),
        (np.where(RANK, 2, 1), "chosen", "1"),
        (np.select([RANK == 0, RANK == 3], [1, -1]), "chosen", "1"),
        (np.where(RANK < 2, RANK + 1, 0), "chosen", "1"),
        (PAIR_RANK + 1, "rank", "1"),
        (np.where(PAIR_RANK, "lost", "won"), "chosen", "won"),
    ],
)
def test_a_mark_that_is_proposed_is_the_right_one(marks, name, value):
    table = market(marks, name)
    assert flags(refusal(table)) == [f"--chosen-value {value}"]
    report = replay(table, set="set", item="item", chosen=name, chosen_value=value, constants=False)
    assert report.weights["price"] < 0


def test_a_mark_on_the_rejected_rows_is_not_taken_for_a_basket():
    for message in refusal(market(RANK > 0)), refusal(market(np.where(RANK, 1, 2)), chosen_value=1):
        assert "passed over" in message
        assert not flags(message)


def test_an_item_that_lacks_one_feature_is_not_none_of_these():
    table = market(RANK == 0, wait=[np.nan, 5, 10, 15] * 40, age=np.arange(40).repeat(4))
    assert flags(refusal(table)) == []
    table.loc[table.item == "a", "price"] = np.nan
    assert flags(refusal(table)) == ["--outside a"]


def test_a_set_that_the_preview_cuts_short_prompts_no_flag(monkeypatch):
    monkeypatch.setattr(sets, "PREVIEW", 4 * 20 + 1)
    table = market(np.tile([0, 0, 0, 1], (40, 1)))
    table.loc[150, "price"] = np.nan
    assert flags(refusal(table)) == ["--skip-bad"]


def test_one_slip_is_no_reason_to_give_up_a_column():
    table = market(RANK == 0, available=1).astype({"price": object})
    table.loc[table.chosen.argmax(), "available"] = 0
    assert flags(refusal(table)) == ["--skip-bad"]
    table.loc[0, "price"] = "free"
    assert flags(refusal(table)) == ["--skip-bad"]


@pytest.mark.parametrize(
    ("items", "answers"),
    [
        (["car", "bus"], [1, 2]),
        (["A", "B"], [1, 0]),
        ([1, 2], [1, 0]),
        (["A", "B"], ["Zug", "Bus"]),
    ],
)
def test_codes_are_not_paired_by_guesswork(items, answers):
    table = pd.DataFrame(PRICE[:, :2], columns=[f"price_{item}" for item in items])
    table["pick"] = np.array(answers)[PAIR_RANK.argmin(axis=1)]
    with pytest.raises(ValueError, match=r"--codes \w+=ITEM,\w+=ITEM$"):
        replay(table, wide=True, chosen="pick", features="price")
