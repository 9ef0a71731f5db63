"""A wide table is the long table that it stands for."""

import re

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
        (wide("{item}_{stem}", WORDS, [1, 2, 3]), {}, "--codes 1=ITEM,2=ITEM,3=ITEM$"),
        (wide("{stem}{item}", WORDS, [1, 2, 3]), {"features": "price"}, "'boat', give.* --codes"),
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


CODES = {"codes": "1=beach,2=old pier,3=boat"}


@pytest.mark.parametrize("template", ["{stem}_alt{item}", "Option {item} {stem}", "{stem}_0{item}"])
def test_a_word_before_an_items_number(template):
    report = play(wide(template, [1, 2, 3]))
    assert report.to_dict() == play(wide("{stem}{item}", [1, 2, 3])).to_dict()


@pytest.mark.parametrize("name", ["av3", "avail_3", "av_alt3"])
def test_availability_by_code(name):
    offered = (RNG.random(40) < 0.5) | (ANSWERS == 2)
    table = wide("{stem}_{item}", WORDS, [1, 2, 3])
    report = play(table.assign(**{name: offered}), **CODES)
    assert report.to_dict() == play(table.assign(av_boat=offered), **CODES).to_dict()
    free = table.drop(columns="choice").assign(price_boat=0, time_boat=0, **{name: offered})
    assert (report.model.recommend(free).item == "boat").tolist() == offered.tolist()


def test_availability_of_no_item_is_refused():
    table = wide("{stem}_{item}", WORDS).assign(av1=1, av2=1, av3=1)
    with pytest.raises(ValueError, match=r"--codes 1=ITEM,2=ITEM,3=ITEM.*--available none"):
        play(table)
    assert same(play(table, **CODES), expected())
    assert same(play(table, available="none"), expected())


@pytest.mark.parametrize(("answers", "options"), [(None, {}), ([1, 2, 3], CODES)])
def test_a_stray_column_makes_no_item(answers, options):
    table = wide("{stem}_{item}", WORDS, answers).assign(response_time=0)
    report = play(table, **options)
    assert same(report, expected())
    assert "Left out the items 'response'" in report.notes[0]
    assert "response" not in set(report.model.recommend(table).item)


def test_an_item_that_is_never_chosen_is_named():
    table = wide("{stem}_{item}", WORDS).assign(price_paid=0, time_paid=0)
    codes = re.fullmatch("Never chosen: 'paid'.* --codes '(.*)'", play(table).notes[0])[1]
    report = play(table, codes=codes)
    assert same(report, expected())
    assert "paid" not in set(report.model.recommend(table).item)


@pytest.mark.parametrize("features", ["price", "price,time"])
def test_a_new_item_whose_name_ends_in_an_old_ones(features):
    table = wide("{stem}_{item}", WORDS)
    new = table[:1].assign(price_speed_boat=-5, time_speed_boat=-5)
    advice = play(table, features).model.recommend(new)
    assert advice.item[0] == "speed_boat"
    assert advice.attrs["notes"] == ["New items, whose constants count as 0: 'speed_boat'."]


@pytest.mark.parametrize(
    ("items", "answers", "codes"),
    [
        ([0, 1, 2], [1, 2, 3], "1=0,2=1,3=2"),
        ([0, 1, 2], [1, 2, 2], "1=0,2=1,3=2"),
        ([1, 2, 3], [0, 1, 2], "0=1,1=2,2=3"),
        (list("ABC"), [0, 1, 2], "0=A,1=B,2=C"),
        (list("ABC"), [10, 20, 30], "10=A,20=B,30=C"),
    ],
)
def test_the_suggested_codes_are_the_right_ones(items, answers, codes):
    table = wide("{stem}_{item}", items, answers).assign(response_time=1)
    with pytest.raises(ValueError, match=f"--codes {codes}( |$)"):
        play(table, skip_bad=True)
    assert len(set(answers)) < 3 or same(play(table, codes=codes), expected())


@pytest.mark.parametrize(
    "options",
    [
        {"outside": 3},
        {"outside": 3, "codes": "1=1,2=2"},
        {"outside": "no", "codes": "1=1,2=2,3=no"},
    ],
)
def test_none_of_these(options):
    table = wide("{stem}_{item}", [1, 2, 3])
    without = table.drop(columns=["price_3", "time_3"])
    assert same(play(without, **options), play(table.assign(price_3=0, time_3=0)))
    with pytest.raises(ValueError, match="pass --outside 3"):
        play(without)


def test_a_misspelt_item_is_not_offered_as_none_of_these():
    with pytest.raises(ValueError, match="'boot' in 'choice'") as refusal:
        play(wide("{stem}_{item}", WORDS, ["beach", "old pier", "boot"]))
    assert "--outside" not in str(refusal.value)


def test_a_suggestion_holds_nothing_that_a_terminal_would_obey():
    with pytest.raises(ValueError, match="--outside") as refusal:
        play(wide("{stem}_{item}", WORDS, ["beach", "old pier", "none\x1b[2J\nx"]))
    assert str(refusal.value).isprintable()


def test_ranks_and_baskets():
    ranks = (PRICE + TIME + RNG.gumbel(size=(40, 3))).argsort().argsort() + 1
    table = wide("{stem}_{item}", list("abc")).drop(columns="choice")
    ranked = table.assign(**{f"choice_{x}": rank for x, rank in zip("abc", ranks.T, strict=True)})
    with pytest.raises(ValueError, match="pass --chosen-value 1"):
        play(ranked)
    listed = table.assign(choice=["; ".join(np.array(list("abc"))[row < 3]) for row in ranks])
    best_two = play(ranked, chosen_value="1,2", several=True)
    assert best_two.to_dict() == play(listed, several=True).to_dict()
