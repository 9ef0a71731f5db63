"""The samples were saved from `replay(meals(), **columns)`. They must never be rewritten."""

from pathlib import Path

import pandas as pd
import pytest

from corectron import load
from corectron.choices import replay

COMMON = {"set": "guest,day", "item": "dish", "chosen": "rank", "missing": 999}
SAMPLES = {
    "ChoiceRehearsed": COMMON | {"chosen_value": 1, "outside": "none", "rehearse": 3, "power": 2},
    "ChoiceBaskets": COMMON | {"chosen_value": "1,2", "several": True, "context": "age"},
}


def meals():
    rows = [
        {
            "guest": i // 2,
            "day": i % 2,
            "dish": dish,
            "price": f"{(7 * i + 5 * j * (i + 1)) % 23 + 1} zł",
            "discount": f"{(i + 3 * j) % 7 * 5}%",
            "age": 20 + 3 * (i // 2),
            "rank": (i * i + j) % 3 + 1,
        }
        for i in range(12)
        for j, dish in enumerate(["soup", "stew", "pie"])
    ]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(("name", "columns"), SAMPLES.items())
def test_a_sample_still_opens_and_continues(name, columns):
    old = load(Path(__file__).parents[1] / "format_2" / f"{name}.npz")
    new = replay(meals(), **columns).model
    assert old.layout == new.layout
    assert old.recommend(meals()).equals(new.recommend(meals()))
    later = [replay(meals(), model=model).weights for model in (old, new)]
    assert later[0] == pytest.approx(later[1], rel=1e-6)
    with pytest.raises(ValueError, match="learned it in zł"):
        old.recommend(meals().assign(price=[f"{i} €" for i in range(36)]))
