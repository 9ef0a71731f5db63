"""Rerun the given notebooks in place, keeping only the outputs that belong in git."""

import base64
import sys
from pathlib import Path
from time import perf_counter

import nbformat
from nbclient import NotebookClient

from corectron._files import atomically

README_FIGURE = Path(__file__).parents[1] / "book" / "_static" / "regret.png"


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, timeout=None, record_timing=False, coalesce_streams=True).execute()
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            if output.get("name") == "stderr":
                sys.exit(f"{path} wrote to stderr, which would end up in the book:\n{output.text}")
            if "readme" in cell.metadata.get("tags", ()) and "image/png" in output.get("data", ()):
                README_FIGURE.write_bytes(base64.b64decode(output.data["image/png"]))
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    with atomically(path) as draft:
        nbformat.write(notebook, draft)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        start = perf_counter()
        refresh(Path(name))
        print(f"{name}: {perf_counter() - start:.0f} s", flush=True)
