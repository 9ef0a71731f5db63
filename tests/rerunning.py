"""Running a notebook's cells in this process, which spares a kernel, and reading what it says.

`reruns/NAME.toml` holds a notebook's settings. Its table `odd` has small and awkward values of
each parameter, the least first. Each `case` takes the last of those but for the values that it
will `set`, and lists what the notebook then `says`, `never` says, or has `refused`.
"""

import io
import random
import re
import tomllib
import warnings
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt
import nbformat

from corectron.experiments.proofs import instances
from corectron.experiments.running import live_code
from corectron.experiments.writing import page
from corectron.pages import notebooks

SETTINGS = {
    path.stem: tomllib.loads(path.read_text("utf-8"))
    for path in sorted(Path(__file__).with_name("reruns").glob("*.toml"))
}
NUMBER = r"(?<![\d.,−-])(−?\d[\d,]*(?:\.\d+)?%?)"
FLAWS = {
    "a value that is not there": r"\b(nan|inf|None(?! of))\b|np\.float|\[\]",
    "a range from x to x": NUMBER + r" to \1(?![\d%]|[.,]\d)",
    "an interval of no width": r"(?<![\d.])0(\.0+)? ± 0(\.0+)?(?!\.?\d)",
    "a signed zero": r"(?<![\de])[−-]0(\.0+)?(?!\.?\d)",
    "a plural of one": r"(?<![\d.,/^])(?<!of )(?<!and )(?<!to )1 "
    r"(seeds|rounds|mistakes|users|trips|instances|cases|values|runs|times|choices|points)\b",
    "an undefined value inside a sentence": r"undefined(%|-fold|×| times| to )"
    r"|(of|by|from|to|power) undefined",
    "a heading that the sidebar would miss": r"(?m)^#+ ",
}


def draw(name, index):
    """Draw 0 is the least setting, and each later one takes every value at random."""
    rng = random.Random(f"{name} {index}")
    odd = SETTINGS[name]["odd"]
    return {key: rng.choice(values) if index else values[0] for key, values in odd.items()}


def case_values(name, case):
    return {key: values[-1] for key, values in SETTINGS[name]["odd"].items()} | case["set"]


_instance, _fingerprint = cache(instances.instance), cache(live_code.fingerprint)


def share_work(monkeypatch, tmp_path_factory):
    """Let reruns of the unaltered package reuse what earlier ones in this process worked out."""
    monkeypatch.setenv("CORECTRON_CACHE", str(tmp_path_factory.getbasetemp() / "small_runs"))
    monkeypatch.setattr(instances, "instance", _instance)
    monkeypatch.setattr(live_code, "fingerprint", _fingerprint)


def rerun(notebook, values, lay_out=True):
    """All that the notebook prints and says with these values. A warning is an error.

    No figure is painted. Laying one out is what finds its faults, and even that may be left out.
    """
    said, namespace = io.StringIO(), {"__name__": "__main__"}

    def draw_figure(alt):
        if lay_out:
            plt.gcf().draw_without_rendering()
        plt.close()
        print(*alt.split())

    def display(shown, metadata=None, raw=False):
        text = shown.get("text/markdown") if raw else shown.data
        if metadata and "download" in metadata:
            print(metadata["download"], file=said)
        elif not text.startswith("```"):
            print(text, file=said)

    matplotlib.use("agg")
    with (
        patch.object(page, "display", display),
        patch.object(page, "draw", draw_figure),
        redirect_stdout(said),
        warnings.catch_warnings(action="error"),
        plt.rc_context(),
    ):
        warnings.filterwarnings("ignore", "Creating legend")  # it goes by the clock
        try:
            for i, cell in enumerate(nbformat.read(notebooks.find(str(notebook)), 4).cells):
                if cell.cell_type == "code":
                    exec(compile(cell.source, f"cell {i}", "exec"), namespace)
                if "parameters" in cell.metadata.get("tags", ()):
                    namespace |= values
        finally:
            plt.close("all")
    return said.getvalue()


def flaws(said):
    found = {flaw: re.search(pattern, said) for flaw, pattern in FLAWS.items()}
    return {
        flaw: said[max(0, match.start() - 60) : match.end() + 20]
        for flaw, match in found.items()
        if match
    }
