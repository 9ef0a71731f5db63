"""Figures quoted from the paper's author, for comparison only.

They are means over seeds 0–9 in the data that Shinsaku Sakaue released with the paper
(github.com/ssakaue/projection-free-cr-public, commit b630751, MIT licence).
"""

from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from corectron.experiments.running.sweep import KERNEL_METHODS, paper
from corectron.experiments.runs import Setting
from corectron.experiments.scenarios import Scenario
from corectron.experiments.writing.figures import STYLES


class Quote(NamedTuple):
    method: str
    c: float
    regret: float
    bandwidth: float | None = None
    feedback: str = "optimal"
    level: float = 0.0
    projections: float | None = None
    tied: bool = False  # rounding breaks exact ties here, so the digits cannot be expected to match

    def among(self, runs: pd.DataFrame) -> pd.DataFrame:
        """Our runs of this setting, at the paper's sizes and seeds."""
        scenario = asdict(Scenario(1000, self.bandwidth) if self.bandwidth else Scenario())
        wanted = scenario | {k: getattr(self, k) for k in ("method", "c", "feedback", "level")}
        for column, value in wanted.items():
            runs = runs[runs[column].isna() if value is None else runs[column] == value]
        return runs[runs.seed < 10]


BEST_LINEAR = (
    Quote("corectron-l", 0.001, 6.3514),
    Quote("ons", 0.1, 15.3360),
    Quote("ogd", 1.0, 15.4036),
)
BEST_KERNEL = (
    Quote("corectron-k", 0.1, 2.6781, bandwidth=0.5),
    Quote("kons", 0.1, 2.6787, bandwidth=0.5),
    Quote("corectron-k", 0.01, 2.0670, bandwidth=1.0),
    Quote("kons", 0.1, 2.4526, bandwidth=1.0),
    Quote("corectron-l", 1.0, 132.5, bandwidth=1.0, tied=True),
    Quote("corectron-k", 0.01, 0.623, bandwidth=2.0),
    Quote("kons", 0.1, 0.855, bandwidth=2.0),
)
WEAK_ONS = (
    Quote("ons", 0.001, 391.8, projections=8623, tied=True),
    Quote("ons", 0.01, 44.2364, projections=3865.2),
)
WEAK_KONS = (
    Quote("kons", 0.001, 12.2072, bandwidth=0.5, projections=939.9),
    Quote("kons", 0.001, 20.1248, bandwidth=1.0, projections=641.6),
    Quote("kons", 0.01, 2.5253, bandwidth=1.0, projections=64.3),
)
UNDER_NOISE = (
    Quote("corectron-l", 0.001, 0.7126, feedback="one-swap", level=0.5),
    Quote("corectron-l", 0.001, 0.691, feedback="score-perturb", level=1.0, tied=True),
    Quote("ons", 0.1, 0.6778, feedback="score-perturb", level=1.0, tied=True),
)
OGD_SECONDS = (0.178, 0.168)  # a run of the linear scenario, at c = 0.001 and at c = 1000


def title(figure: int, settings: Sequence[Setting]) -> str:
    """The opening of a caption. It calls a figure the paper's only if it has the paper's runs."""
    part = {1: "linear", 2: "kernel", 3: "linear", 4: "kernel", 5: "feedback"}[figure]
    methods = {3: ("corectron-l", "ons"), 4: ("corectron-k", "kons")}.get(figure, KERNEL_METHODS)
    if set(settings) == {setting for setting in paper(part) if setting.method in methods}:
        return f"The paper's Figure {figure}, rerun"
    return f"The experiment of Figure {figure}, at parameters of your own"


def beside(runs: pd.DataFrame, quotes: tuple[Quote, ...]) -> pd.DataFrame:
    """Ours beside each quote that `runs` covers. Raises AssertionError if one is not reproduced.

    The check allows 1%, since on another processor one early tie can move a single seed.
    """
    rows = []
    for quote in quotes:
        ours = quote.among(runs)
        if len(ours) < 10:
            continue
        regret, digits = ours.regret.mean(), len(repr(quote.regret).partition(".")[2])
        if not quote.tied and not abs(regret - quote.regret) <= 0.01 * quote.regret:
            raise AssertionError(f"our regret is {regret}, against the published {quote}")
        row = {"setting": _describe(quote), "ours": f"{regret:.{digits}f}"}
        row["published"] = f"{quote.regret}" + (" (ties)" if quote.tied else "")
        if quote.projections is not None:
            row["our projections"] = f"{ours.projections.mean():.1f}"
            row["published projections"] = f"{quote.projections:.1f}"
        rows.append(row)
    if len(rows) < len(quotes):
        print(
            f"{len(quotes) - len(rows)} of {len(quotes)} comparisons with published values are "
            "left out: they apply only at the paper's parameters."
        )
    return pd.DataFrame(rows)


def _describe(quote: Quote) -> str:
    bandwidth = f", bandwidth {quote.bandwidth:g}" if quote.bandwidth else ""
    noise = f", {quote.feedback} {quote.level:g}" if quote.level else ""
    return f"{STYLES[quote.method].label}, c = {quote.c:g}{bandwidth}{noise}"


NOISY, compare = UNDER_NOISE, beside  # the names that released notebooks use
