"""A wide table is the long table that it stands for."""

import numpy as np
import pandas as pd
import pytest

from corectron.choices import replay

RNG = np.random.default_rng(0)
PRICE, TIME = RNG.uniform(1, 9, (2, 40, 3)).round(2)
ANSWERS = np.argmin(PRICE + TIME + RNG.gumbel(size=(40, 3)), axis=1)
WORDS = ["beach", "old pier", "boat"]


def wide(template, items, answers=None, stems=("price", "time")):
    columns = {
        template.format(stem=stem, item=item): values[:, i]
        for stem, values in zip(stems, (PRICE, TIME), strict=True)
        for i, item in enumerate(items)
    }
    return pd.DataFrame(columns | {"choice": np.array(answers or items)[ANSWERS]})


def expected(time=TIME, offered=True):
    table = pd.DataFrame({"price": PRICE.ravel(), "time": time.ravel(), "open": offered})
    table = table.assign(s=table.index // 3, i=table.index % 3, c=np.eye(3)[ANSWERS].ravel())
    return replay(table, set="s", item="i", chosen="c", available="open")


def same(first, second):
    weights = [sorted(report.weights.values()) for report in (first, second)]
    return first.hit_rate == second.hit_rate and weights[0] == pytest.approx(weights[1])


def play(table, features="price,time", **options):
    return replay(table, wide=True, chosen="choice", features=features, **options)


@pytest.mark.parametrize(
    ("template", "items", "answers", "options"),
    [
        ("{stem}.{item}", WORDS, None, {}),
        ("{stem}{item}", WORDS, None, {}),
        ("{item}_{stem}", ["A", "B", "C"], ["a", "b", "c"], {}),
        ("{stem}{item}", [0, 1, 2], None, {}),
        ("{stem}{item}", [1, 2, 10], [1.0, 2.0, 10.0], {}),
        ("{stem}{item}", [1, 2, 3], ["choice1", "choice2", "choice3"], {}),
        ("{item}_{stem}", WORDS, [3, 1, 2], {"codes": "1=old pier, 2=boat, 3=BEACH"}),
    ],
)
def test_the_ways_of_naming_columns(template, items, answers, options):
    assert same(play(wide(template, items, answers), **options), expected())


def test_columns_that_only_look_like_a_stems_are_left_alone():
    table = wide("{stem}{item}", WORDS, stems="pc").assign(price=1, catch=2)
    assert same(play(table, "p,c"), expected())
    table = wide("{stem}.{item}", WORDS).assign(price=1, **{"price_net.beach": 2})
    assert same(play(table), expected())
    table = wide("{stem}_{item}", WORDS, stems=("cost", "cost_extra"))
    assert same(play(table, "cost,cost_extra"), expected())


def test_a_choice_marked_in_a_column_for_each_item():
    table = wide("{stem}.{item}", WORDS)
    assert same(play(pd.get_dummies(table, columns=["choice"], prefix_sep=".")), expected())


def test_availability_and_an_item_without_a_column():
    offered = (RNG.random(40) < 0.5) | (ANSWERS == 2)
    table = wide("{item}_{stem}", WORDS).drop(columns="beach_time").assign(boat_AV=1 * offered)
    table.loc[~offered, "boat_price"] = np.nan
    report = play(table)
    assert same(
        report, expected(TIME * [0, 1, 1], (offered[:, None] | [True, True, False]).ravel())
    )
    assert "no 'time' column for 'beach'" in report.notes[1]
    advice = report.model.recommend(table.drop(columns="choice"))
    assert set(advice.item[~offered]) == {"beach", "old pier"}


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (wide("{item}_{stem}", WORDS, [1, 2, 3]), {}, "--codes '1=beach,2=old pier,3=boat'"),
        (wide("{stem}{item}", [1, 2, 3], [0, 1, 2]), {}, "--codes"),
        (wide("{stem}.{item}", WORDS, ["beach", "boat", "x"]), {}, r"row \d+ has 'x' in 'choice'"),
        (wide("{stem}.{item}", WORDS).assign(**{"time.boat": np.nan}), {}, "row 0.*'time.boat'"),
        (wide("{stem}.{item}", WORDS), {"features": "cost"}, "no columns are named like cost"),
        (wide("{stem}.{item}", WORDS), {"features": None}, "--wide needs --features"),
        (wide("{stem}.{item}", WORDS), {"codes": "1=ship"}, "--codes names 'ship'"),
        (wide("{stem}.{item}", WORDS), {"codes": "1=boat,1=beach"}, "each code once"),
    ],
)
def test_a_bad_wide_table(table, options, message):
    with pytest.raises(ValueError, match=message):
        play(table, **options)
