"""Arrows and ellipses in the plane, for the pictures that come before a formula."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import ArrayLike

from corectron.experiments.writing.figures import STYLES

USER, LEARNER, RESIDUAL = "0.25", STYLES["corectron-l"].color, "#C58500"


def plane(ax: Axes, of: str = "feature", **axis: Any) -> None:
    """Name the axes, and give both one scale so that angles are true. `axis` goes to `Axes.set`."""
    ax.set(xlabel=f"{of} 1", ylabel=f"{of} 2", aspect="equal", **axis)
    ax.label_outer()


def arrow(ax: Axes, start: Any, end: Any, color: str, label: str = "", at: Any = (5, 5)) -> None:
    """An arrow with a label, whose offset from the head is `at`, in points."""
    style = {"arrowstyle": "-|>", "color": color, "lw": 2, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", end, start, arrowprops=style)
    ax.annotate(label, end, at, textcoords="offset points", color=color, fontsize=12)


def ellipse(ax: Axes, centre: ArrayLike, shape: ArrayLike, **line: Any) -> None:
    """Draw the points v with ⟨v − centre, shape⁻¹(v − centre)⟩ = 1."""
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = np.array([np.cos(angles), np.sin(angles)])
    x, y = np.reshape(centre, (2, 1)) + np.linalg.cholesky(np.array(shape)) @ circle
    ax.plot(x, y, **line)


def one_round(ax: Axes, actions: Any, recommended: Any, chosen: Any) -> None:
    """Dots for the actions, a star for the user's, a ring for the learner's, and the residual."""
    ax.plot(*np.transpose(actions), "o", color="0.6", ms=4)
    ax.plot(*chosen, "*", color=USER, ms=14)
    ax.plot(*recommended, "o", color=LEARNER, ms=14, mfc="none", mew=2)
    arrow(ax, chosen, recommended, RESIDUAL)


def routes(ax: Axes, streets: Any, driven: Any, advised: Any, widths: Any = 1) -> None:
    """A map of streets, given by their two ends, with a driven route and a recommended one."""
    streets = np.asarray(streets)
    for used, color, width in [
        (streets, "0.75", widths),
        (streets[driven > 0], "#F0C050", 8),
        (streets[advised > 0], LEARNER, 2.5),
    ]:
        ax.add_collection(LineCollection(used, color=color, lw=width, capstyle="round"))
    ax.set(aspect="equal")
    ax.axis("off")
