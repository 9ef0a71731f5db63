from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import seaborn as sns
from matplotlib.colors import to_rgb
from support import ROOT

from corectron.experiments.methods import RIVALS
from corectron.experiments.running.sweep import COEFFICIENTS, KERNEL_METHODS, paper
from corectron.experiments.studies import published
from corectron.experiments.writing import figures


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [0.0], [2.0], [0.0, 0.0], [-1.0, 0.5]])
def test_a_log_axis_loses_no_method_and_never_warns(values):
    plt.switch_backend("agg")
    runs = pd.DataFrame({"regret": np.array(values)}).assign(method="ons", c=1.0, family="ties")
    axes = figures.panels(3)
    figures.curves(axes[0], runs, "c", "regret", xscale="log", yscale="log")
    figures.blocks(axes[1], runs, "regret")
    figures.by_family(axes[2], runs, "regret", xscale="log")
    axes[0].figure.draw_without_rendering()
    plt.close()
    for ax in axes[:2] if values else ():
        low, high = ax.get_ylim()
        assert low < np.mean(values) < high


@pytest.mark.parametrize("coefficients", [COEFFICIENTS, (0.0003, 0.003, 0.03), (1.0,)])
@pytest.mark.parametrize("regret", [1.234e-13, 2.678, 12345.0])
def test_the_labels_of_the_blocks_do_not_collide(coefficients, regret):
    plt.switch_backend("agg")
    rows = [(method, c, regret) for method in KERNEL_METHODS for c in coefficients]
    ax = figures.panels(height=2)
    figures.blocks(ax, pd.DataFrame(rows, columns=["method", "c", "regret"]), "regret")
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in [*ax.texts, *ax.get_xticklabels(which="both")]]
    plt.close()
    assert len(boxes) >= 3 * len(KERNEL_METHODS)
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_only_the_papers_runs_are_called_its_figure():
    grid = paper("kernel")
    assert published.title(2, grid) == "The paper's Figure 2, rerun"
    assert "paper" not in published.title(2, [s for s in grid if s.scenario.bandwidth == 1])
    pair = [s for s in grid if s.method in ("corectron-k", "kons")]
    assert published.title(4, pair) == "The paper's Figure 4, rerun"
    assert "paper" not in published.title(4, grid)
    assert "paper" not in published.title(2, pair)


def test_seaborn_draws_the_student_t_band():
    plt.switch_backend("agg")
    runs = pd.DataFrame({"c": [1, 1, 1, 2, 2, 2], "regret": [1, 1.1, 1.2] * 2})
    ax = sns.lineplot(runs, x="c", y="regret", ax=figures.panels(), **figures.seaborn_look("ons"))
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    plt.close()
    half = 4.303 * 0.1 / 3**0.5  # t at two degrees of freedom, times the standard error
    assert [heights.min(), heights.max()] == pytest.approx([1.1 - half, 1.1 + half], abs=1e-4)


# On linear RGB: full sight, then protanopia, deuteranopia and tritanopia (Machado et al., 2009).
SIGHTS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def as_seen(color, dark=False):
    """The colour in CIELAB, one row for each kind of sight."""
    rgb = np.array(to_rgb(color))
    if dark:  # invert(0.93) hue-rotate(180deg), by the formulas of CSS's filter effects
        rgb = 0.93 * (1 - rgb) + 0.07 * rgb
        rgb = np.clip(2 * rgb @ [0.213, 0.715, 0.072] - rgb, 0, 1)
    linear = np.where(rgb < 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = np.clip(np.array(SIGHTS) @ linear, 0, 1) @ TO_XYZ.T / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
    return np.c_[116 * y - 16, 500 * (x - y), 200 * (y - z)]


def distances(first, second, dark=False):
    return np.linalg.norm(as_seen(first, dark) - as_seen(second, dark), axis=1)


@pytest.mark.parametrize(
    "together",
    [
        "corectron-l corectron-k ons kons ogd",
        "corectron-l ons ogd lightons metagrad variable-metric",
        "corectron-l averaged-l rehearsed-l variable-metric logistic gaussian revocable centroid",
        "corectron-l ons ogd centroid",
        "corectron-k averaged-k rehearsed-k fourier-50",
        "corectron-l averaged-l rehearsed-l logit perceptron",
    ],
)
def test_colours_that_share_a_figure_differ_for_every_reader(together):
    for first, second in combinations(together.split(), 2):
        colors = figures.STYLES[first].color, figures.STYLES[second].color
        assert distances(*colors).min() > 15, (first, second)


@pytest.mark.parametrize("dark", [False, True])
def test_a_readers_method_stands_apart_from_its_rivals_in_both_themes(dark):
    assert "invert(0.93) hue-rotate(180deg)" in (ROOT / "book/_static/book.css").read_text("utf-8")
    spare = [color for color, _ in figures.STYLES.SPARE]
    papers = [figures.STYLES[method].color for method in KERNEL_METHODS]
    for own in spare:
        for other in {*papers, *spare} - {own}:
            found = distances(own, other, dark)
            assert found[0] > 30, (own, other)  # two shades of orange can be 23 apart
            assert found.min() > 15, (own, other)
        for rival in RIVALS:
            assert distances(own, figures.STYLES[rival].color, dark)[0] > 15, (own, rival)


def test_each_method_has_its_own_colour_and_marker():
    styles = figures.STYLES.values()
    methods = [style for style in styles if style.linestyle == "-"]
    assert len({style.color for style in methods}) == len(methods)
    assert len({style.marker for style in methods}) == len(methods)
    assert len({(style.color, style.marker) for style in styles}) == len(styles)
