"""Prose, tables and source code that a notebook writes into its own page."""

import inspect
import textwrap
from typing import Any

import pandas as pd
from IPython.display import Markdown, display


def say(text: str) -> None:
    """Show paragraphs of Markdown. Numbers written this way stay true when a parameter changes."""
    # On a line of its own, a number that ends a sentence would start a list.
    paragraphs = inspect.cleandoc(text).split("\n\n")
    display(Markdown("\n\n".join(paragraph.replace("\n", " ") for paragraph in paragraphs)))


def table(rows: Any, digits: str = ".3g") -> None:
    """Show a DataFrame, or a list of dicts, whose cells are Markdown."""
    frame = pd.DataFrame(rows)
    if frame.empty:
        return

    def cell(value: Any) -> str:
        if isinstance(value, float) and abs(value) >= 1000 and digits.endswith("g"):
            return f"{value:,.0f}" if abs(value) < 1e7 else f"{value:.1e}"
        text = format(value, digits) if isinstance(value, float | tuple) else str(value)
        return text.replace("|", r"\|")

    lines = [frame.columns, ["---"] * frame.shape[1], *frame.itertuples(index=False)]
    display(Markdown("\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)))


def source(*objects: Any) -> None:
    """Show the package's own code, so that the page cannot drift from what runs."""
    code = "\n\n".join(textwrap.dedent(inspect.getsource(each)) for each in objects)
    display(Markdown(f"```python\n{code}```"))
