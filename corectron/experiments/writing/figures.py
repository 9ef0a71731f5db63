"""The look of the book's figures, and the plots that several notebooks share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.font_manager import findfont, get_font
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import ArrayLike

from corectron.experiments.feedback import NOISY
from corectron.experiments.runs import checkpoints
from corectron.experiments.writing.statistics import best, interval
from corectron.experiments.writing.wording import numeral

FONT, UNNAMED = "DejaVu Sans", "your method"


def can_draw(text: str) -> bool:
    letters = get_font(findfont(FONT)).get_charmap()
    return all(ord(letter) in letters for letter in text)


class Style(NamedTuple):
    label: str
    color: str
    marker: str
    linestyle: str = "-"


class _Styles(dict[str, Style]):
    """A method that is not listed, such as a reader's own, gets the next of some spare looks."""

    # A test keeps these apart from the rivals' colours, in the light theme and in the dark.
    SPARE = (("#AA55FF", "P"), ("#88CC44", "X"), ("#551144", "*"), ("#998844", "h"))

    def __init__(self) -> None:
        self._unlisted: list[str] = []

    def __missing__(self, method: str) -> Style:
        if method not in self._unlisted:
            self._unlisted.append(method)
        lap, place = divmod(self._unlisted.index(method), len(self.SPARE))
        # Matplotlib reads $ as mathematics, and drops a label that starts with _ from a legend.
        label = method.replace("$", r"\$") if can_draw(method) else UNNAMED
        label = f" {label}" if label.startswith("_") else label
        return Style(label, *self.SPARE[place], ("-", "--", ":")[lap % 3])


# From the palettes of Okabe and Ito, and of Tol. A test keeps those that share a figure apart
# under each kind of colour blindness.
STYLES: dict[str, Style] = _Styles()
STYLES |= {
    "corectron-l": Style("CoRectron-L", "#0072B2", "o"),
    "corectron-k": Style("CoRectron-K", "#009E73", "D"),
    "ons": Style("ONS", "#D55E00", "s"),
    "kons": Style("KONS", "#CC79A7", "v"),
    "ogd": Style("OGD", "#555555", "^"),
    "lightons": Style("LightONS", "#56B4E9", "P"),
    "metagrad": Style("MetaGrad", "#225522", "X"),
    "variable-metric": Style("variable metric", "#000000", "*"),
    "averaged-l": Style("averaged CoRectron-L", "#332288", ">"),
    "averaged-k": Style("averaged CoRectron-K", "#117733", "p"),
    "fourier-50": Style("50 Fourier features", "#999933", "h"),
    "rehearsed-l": Style("rehearsed CoRectron-L", "#33BBEE", "d"),
    "logistic": Style("logistic regression", "#663333", "<"),
    "gaussian": Style("Gaussian belief", "#999999", "1"),
    "revocable": Style("revocable metric", "#DDCC77", "H"),
    "centroid": Style("centroid", "#E69F00", "2"),
    "perceptron": Style("averaged perceptron", "#661100", "3"),
    # A variant keeps its method's colour, and is dashed.
    "ons-dense": Style("ONS, dense projection", "#D55E00", "x", "--"),
    "fourier-100": Style("100 Fourier features", "#999933", "4", "--"),
    "ons-unbounded": Style("ONS, no ball", "#D55E00", "+", "--"),
    "corectron-affine": Style("CoRectron-L, intercept", "#0072B2", "+", "--"),
    "rehearsed-k": Style("rehearsed CoRectron-K", "#33BBEE", "8", "--"),
    "rehearsed-averaged": Style("rehearsed and averaged", "#332288", "|", "--"),
    "logit": Style("conditional logit", "#663333", "x", "--"),
    "kons-literal": Style("KONS, metric as printed", "#CC79A7", "x", "--"),
}
LABELS = {
    "regret": "final regret",
    "seconds": "runtime (s)",
    "projections": "projections",
    "c": "coefficient c",
    "against_best": "regret against the best action",
    "one-swap": "swap probability α",
    "score-perturb": "noise level ξ",
}


def panels(rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any) -> Any:
    """Axes in a figure narrow enough for a phone. The book inverts it in the dark theme."""
    plt.rcdefaults()  # a matplotlibrc must not change a figure, which may be cached
    sns.set_theme(style="whitegrid", palette="colorblind", font=FONT, font_scale=0.95)
    plt.rcParams.update({"grid.color": "0.9", "legend.fontsize": 9.5, "lines.markersize": 5})
    size = (5.4, height * rows)
    return plt.subplots(rows, columns, figsize=size, dpi=110, layout="constrained", **options)[1]


def plain_ticks(ax: Axes) -> None:
    """On a log axis of under three decades, write 1, 2, 5 in place of colliding powers of ten."""
    for axis in (ax.xaxis, ax.yaxis):
        low, high = axis.get_view_interval()
        if axis.get_scale() == "log" and high < 1000 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())


def legend_below(ax: Axes, **options: Any) -> None:
    """One legend under the whole figure, for what is labelled in this panel."""
    ax.figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", **options)


def log_scale(values: ArrayLike) -> str:
    """The scale "log", or "linear" if a log axis would lose one of the values, or show none."""
    x = np.asarray(values, dtype=float)
    x = x[np.isfinite(x)]
    return "log" if x.size and (x > 0).all() else "linear"


def look(method: str, **overrides: Any) -> dict[str, Any]:
    """Keyword arguments for `Axes.plot` that draw a line as this method."""
    return STYLES[method]._asdict() | overrides


def seaborn_look(method: str) -> dict[str, Any]:
    """The same for `seaborn.lineplot`, with a Student-t 95% band in place of its bootstrap."""

    def ends(values: ArrayLike) -> tuple[float, float]:
        mean, half = interval(values)
        return mean - half, mean + half

    return look(method, errorbar=ends, markeredgecolor="auto", legend=False)


def band(ax: Axes, runs: pd.DataFrame, x: str, y: str, **line: Any) -> None:
    """The mean of y against x, in its 95% band."""
    groups = {at: interval(group) for at, group in runs.groupby(x)[y]}
    mean, half = np.reshape(list(groups.values()), (-1, 2)).T
    if len(groups) == 1:  # a single point has no line, so it needs a marker
        line = line | {"marker": line.get("marker") or "o", "markevery": None}
    (drawn,) = ax.plot(list(groups), mean, **line)
    if np.isfinite(half).any():
        shade: dict[str, Any] = {
            "color": drawn.get_color(),
            "alpha": 0.2,
            "lw": 0 if len(groups) > 1 else 6,
        }
        ax.fill_between(list(groups), mean - half, mean + half, **shade)


def so_far(ax: Axes, runs: pd.DataFrame, y: str = "regret", **axis: Any) -> None:
    """One band per method of a table from `over_time`, with markers that do not hide each other."""
    for i, (method, own) in enumerate(runs.groupby("method", sort=False)):
        every = max(1, own["round"].nunique() // 8)
        band(ax, own, "round", y, **look(method, markevery=(2 * i % every, every)))
    ax.set(**{"xscale": "log", "xlabel": "round", "ylabel": "regret so far"} | axis)
    plain_ticks(ax)


def curves(ax: Axes, runs: pd.DataFrame, x: str, y: str, **axis: Any) -> None:
    """One band per method. `axis` goes to `Axes.set`; a log scale needs positive values."""
    for scale, values in (("xscale", runs[x]), ("yscale", runs.groupby(["method", x])[y].mean())):
        if axis.get(scale) == "log":
            axis[scale] = log_scale(values)
    for method, own in runs.groupby("method", sort=False):
        band(ax, own, x, y, **look(method))
    ax.set(**{"xlabel": LABELS.get(x, x), "ylabel": LABELS.get(y, y)} | axis)
    plain_ticks(ax)


def against_c(
    axes: Sequence[Axes], runs: pd.DataFrame, scale: str = "log", timed: pd.DataFrame | None = None
) -> None:
    """Regret, runtime (of the `timed` runs) and projections against c, down three axes."""
    if timed is not None:  # too few seeds are timed for a band to say anything
        timed = timed.groupby(["method", "c"], sort=False)[["seconds"]].mean().reset_index()
    for ax, y in zip(axes, ("regret", "seconds", "projections"), strict=True):
        own = timed if y == "seconds" and timed is not None else runs
        curves(ax, own, "c", y, xscale="log", yscale="linear" if y == "projections" else scale)
        ax.label_outer()
    if axes[1].get_yscale() == "linear":  # a tight axis would magnify the noise in equal times
        axes[1].set_ylim(0, 1.1 * axes[1].dataLim.y1)
    axes[0].legend()


def against_noise(axes: Sequence[Axes], runs: pd.DataFrame, y: str, **axis: Any) -> None:
    """y against the level, for one-swap on the left and score-perturb on the right."""
    for ax, feedback in zip(axes, NOISY, strict=True):
        curves(ax, runs[runs.feedback == feedback], "level", y, xlabel=LABELS[feedback], **axis)
    axes[1].set_ylabel("")


def blocks(ax: Axes, runs: pd.DataFrame, y: str) -> None:
    """A block of points per method, one for each c. The lowest regret is ringed and written in."""
    methods, coefficients = list(runs.method.unique()), sorted(runs.c.unique())
    reach = 0.3 if len(coefficients) > 1 else 0.0
    offsets = pd.Series(np.linspace(-reach, reach, len(coefficients)), coefficients)
    for centre, method in enumerate(methods):
        style, means = STYLES[method], runs[runs.method == method].groupby("c")[y].mean()
        x = centre + offsets.loc[means.index]
        ax.plot(x, means, color=style.color, marker=style.marker, ms=4, lw=1)
        if y == "regret":
            c = best(runs, method).c.iloc[0]
            ax.plot(x[c], means[c], "o", ms=10, mfc="none", mec="0.2")
            # Centred under its block, a number cannot run into the next one.
            ax.annotate(
                numeral(means[c]),
                (centre, means[c]),
                xytext=(0, -17),
                textcoords="offset points",
                ha="center",
                fontsize=9,
                fontweight="bold",
            )
    _label_blocks(ax, methods, offsets)
    scale = log_scale(runs.groupby(["method", "c"])[y].mean())
    ax.set(ylabel=LABELS[y], yscale=scale, xlim=(-0.5, max(len(methods), 1) - 0.5))
    ax.margins(y=0.3 if y == "regret" else 0.1)
    plain_ticks(ax)
    ax.grid(False, axis="x")


def _label_blocks(ax: Axes, methods: list[str], offsets: pd.Series) -> None:
    """Under each block, its first, middle and last c, and below those the method's name."""
    shown = offsets.iloc[sorted({0, len(offsets) // 2, len(offsets) - 1})] if methods else offsets
    labels = [short_number(c) for c in shown.index]
    longest = max(map(len, labels), default=0)
    upright = longest <= 4
    ax.xaxis.remove_overlapping_locs = False  # a middle c stands right above the name
    ax.set_xticks(range(len(methods)), [STYLES[method].label for method in methods])
    places = [centre + offset for centre in range(len(methods)) for offset in shown]
    ax.set_xticks(places, labels * len(methods), minor=True)
    ax.tick_params("x", which="minor", labelsize=9, labelrotation=0 if upright else 90)
    ax.tick_params("x", which="minor", bottom=True, length=3, pad=2, color="0.6")
    ax.tick_params("x", which="major", length=0, pad=20 if upright else 9 + 6 * longest)


def short_number(x: float) -> str:
    """For a tick: a power of ten beyond 0.1 or 10 is written like 10⁻³."""
    power = round(np.log10(x))
    if abs(power) < 2 or not np.isclose(x, 10.0**power, atol=0):
        return numeral(x)
    return "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def by_family(ax: Axes, found: pd.DataFrame, x: str, limit: float = 1, **axis: Any) -> None:
    """One dot per instance, in a row for each family, with a line at the `limit`."""
    families = found.family.unique().tolist()
    found = found[np.isfinite(found[x].astype(float))]
    if axis.get("xscale") == "log":
        if (found[x] > 0).any():
            found = found[found[x] > 0]
        else:
            axis["xscale"] = "linear"
    if found.empty:
        ax.text(0.5, 0.5, "no value to draw", ha="center", transform=ax.transAxes)
    jitter = np.random.default_rng(0).uniform(-0.25, 0.25, len(found))
    rows = [families.index(family) for family in found.family] + jitter
    ax.scatter(found[x], rows, s=9, alpha=0.5, lw=0, color=STYLES["corectron-l"].color)
    ax.axvline(limit, color="black", lw=1)
    ax.set_yticks(range(len(families)), families)
    ax.set(ylim=(max(len(families), 1) - 0.5, -0.5), **axis)


def rounding_errors(found: pd.DataFrame, height: float = 3.0) -> None:
    """A figure of how much of its allowance each instance of an identity takes up."""
    label = "largest difference ÷ allowance for rounding"
    by_family(panels(height=height), found, "violation", xscale="log", xlabel=label)


def over_time(runs: pd.DataFrame) -> pd.DataFrame:
    """One row per run and checkpoint, with the regret so far."""
    rounds = runs.get("checkpoints", [checkpoints(horizon) for horizon in runs.horizon])
    long = runs.assign(round=rounds, regret=runs.curve).explode(["round", "regret"])
    return long.astype({"round": int, "regret": float})
