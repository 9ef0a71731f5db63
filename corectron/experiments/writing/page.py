"""Prose, tables, figures and source code that a notebook writes into its own page.

All text here is Markdown, but never HTML: a tag is shown as it was typed. Pass anything that a
user wrote, such as the name of a file or a column, through `wording.verbatim`.
"""

import base64
import inspect
import io
import re
import textwrap
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from PIL import Image

from corectron._support.files import as_text_cell
from corectron.experiments.writing.wording import numeral

DPI, SHOWN_DPI = 200, 108  # as drawn, and as shown where the screen is wide enough
COLOURS = 128
_CODE_SPAN = r"(?<![`\\])(?P<ticks>`+)(?!`).+?(?<!`)(?P=ticks)(?!`)"
_CODE_OR_TAG = re.compile(f"(?P<code>{_CODE_SPAN})|<(?=[A-Za-z/!?])")


def _without_html(text: str) -> str:
    return _CODE_OR_TAG.sub(lambda found: found["code"] or "&lt;", text)


def say(text: str) -> None:
    """Show paragraphs of Markdown. Numbers written this way stay true when a parameter changes."""
    # On a line of its own, a number that ends a sentence would start a list.
    paragraphs = inspect.cleandoc(text).split("\n\n")
    lines = [_without_html(re.sub("\n *", " ", paragraph)) for paragraph in paragraphs]
    display(Markdown("\n\n".join(lines)))


def draw(alt: str) -> None:
    """Show the current figure. `alt` describes it to a reader who cannot see it."""
    drawn, png = io.BytesIO(), io.BytesIO()
    plt.gcf().savefig(  # plt.savefig would draw it all again afterwards
        drawn,
        format="tiff",  # which is not compressed
        dpi=DPI,
        bbox_inches="tight",
        pad_inches=0.05,
        facecolor="w",
        transparent=False,
    )
    plt.close()
    # With a palette, a figure that is sharp on a phone is no heavier than a coarse one.
    picture = Image.open(drawn).convert("RGB")
    picture.quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(png, format="png")
    image = {"image/png": base64.b64encode(png.getvalue()).decode()}
    about = {"alt": " ".join(alt.split()), "width": picture.width * SHOWN_DPI // DPI}
    display(image, metadata={"image/png": about}, raw=True)


def caption_it(text: str) -> None:
    """Show the caption of the figure just drawn. The book joins the two, even across cells."""
    text = _without_html(" ".join(text.split()))
    display({"text/markdown": text}, metadata={"caption": True}, raw=True)


def show(caption: str, alt: str) -> None:
    """Both at once, for a side picture."""
    draw(alt)
    caption_it(caption)


def table(rows: Any, digits: str = ".3g") -> None:
    """Show a DataFrame, or a list of dicts, whose cells are Markdown."""
    frame = pd.DataFrame(rows)
    if frame.empty:
        return

    def cell(value: Any) -> str:
        text = numeral(value, digits) if isinstance(value, float | tuple | None) else str(value)
        return _without_html(text.replace("\n", " ")).replace("|", r"\|")

    lines = [frame.columns, ["---"] * frame.shape[1], *frame.itertuples(index=False)]
    display(Markdown("\n".join("| " + " | ".join(map(cell, line)) + " |" for line in lines)))


def as_csv(numbers: pd.DataFrame, float_format: str | None = None) -> str:
    """The table as CSV, in which a spreadsheet takes no name for a formula."""
    safe = numbers.copy()
    for column in safe.select_dtypes(exclude="number"):
        safe[column] = safe[column].map(lambda x: as_text_cell(x) if isinstance(x, str) else x)
    safe = safe.rename(columns=lambda name: as_text_cell(str(name)))
    return safe.to_csv(index=False, lineterminator="\n", float_format=float_format)


def download(numbers: pd.DataFrame, name: str) -> None:
    """Show a link that saves the table as the CSV file `name`. The notebook itself holds it."""
    csv = as_csv(numbers, "%.10g")
    address = f"data:text/csv;base64,{base64.b64encode(csv.encode()).decode()}"
    link = f'<a download="{escape(name)}" href="{address}">{escape(name)}</a>'
    # A browser shows no <template>. In a notebook that it does not trust, JupyterLab strips both
    # the link's address and that tag, so the advice appears only where the link is dead.
    advice = "<template> (run the notebook first, to make this link work)</template>"
    shown = {"text/html": f"<p>Download these numbers: {link}{advice}</p>"}
    display(shown, metadata={"download": name}, raw=True)


def source(*objects: Any) -> None:
    """Show the package's own code, so that the page cannot drift from what runs."""
    code = "\n\n".join(textwrap.dedent(inspect.getsource(each)) for each in objects)
    display(Markdown(f"```python\n{code}```"))
