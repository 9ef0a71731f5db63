"""Bring the stored outputs of the given notebooks, or of all, up to date."""

import base64
import sys
from pathlib import Path

import nbformat

from corectron._support.files import atomically
from corectron.pages import stamp
from corectron.pages.lab import collapse
from corectron.pages.notebooks import SOURCES, listed, read
from corectron.pages.results import update

README_FIGURE = SOURCES / "book" / "_static" / "regret.png"


def store(path: Path, notebook: nbformat.NotebookNode) -> None:
    for cell in notebook.cells:
        collapse(cell)
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                sys.exit(f"{path} wrote to stderr, which would end up in the book:\n{output.text}")
            if "readme" in cell.metadata.get("tags", ()) and "image/png" in output.get("data", ()):
                README_FIGURE.write_bytes(base64.b64decode(output.data["image/png"]))
    with atomically(path) as draft:
        nbformat.write(notebook, draft)


if __name__ == "__main__":
    paths = [Path(name).resolve() for name in sys.argv[1:]] or listed()
    notebooks = {path: read(path) for path in paths}
    update(notebooks)
    for path, notebook in notebooks.items():
        store(path, notebook)
    if set(paths) >= set(listed()):
        (SOURCES / stamp.STORED).write_text(stamp.stamp() + "\n", "utf-8")
