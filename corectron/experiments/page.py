"""Prose, tables, figures and source code that a notebook writes into its own page."""

import base64
import inspect
import io
import textwrap
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display

from corectron.experiments.wording import figure


def say(text: str) -> None:
    """Show paragraphs of Markdown. Numbers written this way stay true when a parameter changes."""
    # On a line of its own, a number that ends a sentence would start a list.
    paragraphs = inspect.cleandoc(text).split("\n\n")
    display(Markdown("\n\n".join(paragraph.replace("\n", " ") for paragraph in paragraphs)))


def show(caption: str, alt: str) -> None:
    """Show the current figure and its caption. The book joins the two into one element."""
    png = io.BytesIO()
    plt.savefig(png, format="png", bbox_inches="tight", metadata={"Software": None})
    plt.close()
    image = {"image/png": base64.b64encode(png.getvalue()).decode()}
    display(image, metadata={"image/png": {"alt": " ".join(alt.split())}}, raw=True)
    display({"text/markdown": " ".join(caption.split())}, metadata={"caption": True}, raw=True)


def table(rows: Any, digits: str = ".3g") -> None:
    """Show a DataFrame, or a list of dicts, whose cells are Markdown."""
    frame = pd.DataFrame(rows)
    if frame.empty:
        return

    def cell(value: Any) -> str:
        text = figure(value, digits) if isinstance(value, float | tuple | None) else str(value)
        return text.replace("|", r"\|")

    lines = [frame.columns, ["---"] * frame.shape[1], *frame.itertuples(index=False)]
    display(Markdown("\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)))


def source(*objects: Any) -> None:
    """Show the package's own code, so that the page cannot drift from what runs."""
    code = "\n\n".join(textwrap.dedent(inspect.getsource(each)) for each in objects)
    display(Markdown(f"```python\n{code}```"))
