import numpy as np
import pandas as pd
import pytest

from corectron.choices import replay


@pytest.fixture
def trips():
    """Sixty choices among two to four items, one of them never chosen, by a noisy user."""
    rng, rows = np.random.default_rng(0), []
    for trip in rng.permutation(60):
        modes = rng.permutation(["bus", "café car", "0", "train"])[: rng.integers(2, 5)]
        cost, time = rng.uniform(0, 3000, len(modes)).round(2), rng.integers(5, 90, len(modes))
        seat = rng.choice(["window", "aisle", "none"], len(modes))
        value = -cost / 1000 - time / 20 + (seat == "window") - 99 * (modes == "0")
        best = np.argmax(value + rng.gumbel(0, 0.3, len(modes)))
        rows += zip(
            [f"t{trip}"] * 4, modes, cost, time, seat, 1 * (modes == modes[best]), strict=False
        )
    return pd.DataFrame(rows, columns=["trip", "mode", "cost", "time", "seat", "chosen"])


@pytest.fixture
def columns():
    return {"set": "trip", "item": "mode", "chosen": "chosen", "features": ["cost", "time", "seat"]}


@pytest.fixture
def play(tmp_path, columns):
    def from_file(content, **options):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return replay(tmp_path / "data", **columns | options)

    return from_file


@pytest.fixture
def clean(trips, columns):
    """What every twin of `trips` must give."""
    return replay(trips, **columns).to_dict()
