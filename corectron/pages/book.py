"""Building the Jupyter Book, from fresh outputs or from the stored ones."""

import re
import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import nbformat
import yaml

from corectron.pages.notebooks import SOURCES, listed, read
from corectron.pages.pdf import find_browser, write_pdf

_JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
PDF = "corectron.pdf"
STORED = "Preview: these are the stored outputs of an earlier run. Nothing was run to build it."


def build(out: Path, stored: bool = False, pdf: bool = False) -> Path:
    """Build into `out/html` and return the front page. A failed build keeps the last good one.

    With `pdf`, also write `out/corectron.pdf`, and a copy that the front page offers.
    """
    import_module("jupyter_book")  # if it is missing, say so before anything runs
    browser = find_browser() if pdf else None
    html = out.resolve() / "html"
    if html.exists() and any(html.iterdir()) and not (html / ".buildinfo").exists():
        raise ValueError(f"{html} holds something other than a built book; choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    notebooks = {path: read(path) for path in listed(SOURCES)}
    if not stored:
        from corectron.pages.results import update

        update(notebooks)
    with tempfile.TemporaryDirectory(prefix="corectron-") as scratch:
        stage = Path(scratch)
        _stage_sources(stage, stored, pdf)
        for path, notebook in notebooks.items():
            nbformat.write(notebook, stage / path.relative_to(SOURCES))
        print("Rendering the pages", flush=True)
        command = [*_JUPYTER_BOOK, "build", scratch, "-W", "--keep-going", "-n", "-q"]
        sphinx = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if sphinx.returncode:
            messages = sphinx.stderr.partition("Traceback (most recent call last)")[0].strip()
            cause = re.sub("\x1b.*?m", "", messages or sphinx.stderr)
            raise ValueError(f"the book did not build:\n{cause.replace(scratch, str(SOURCES))}")
        _replace(html, stage / "_build" / "html", browser)
    return html / "index.html"


def _stage_sources(stage: Path, stored: bool, pdf: bool) -> None:
    shutil.copyfile(SOURCES / "_toc.yml", stage / "_toc.yml")
    # File by file, as copytree would make the copy of a read-only folder read-only too.
    for source in [*SOURCES.glob("book/**/*"), *SOURCES.glob("notebooks/**/*")]:
        copy = stage / source.relative_to(SOURCES)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if source.is_file() and source.suffix != ".ipynb":
            shutil.copyfile(source, copy)
    config = yaml.safe_load((SOURCES / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    if stored:
        config["sphinx"]["config"]["html_theme_options"]["announcement"] = STORED
        config["sphinx"]["config"]["stored_outputs"] = True
    if pdf:
        config["sphinx"]["config"]["pdf_name"] = PDF
    (stage / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")


def _replace(html: Path, built: Path, browser: str | None) -> None:
    """Move `built` to `html`, perhaps from another disk, with no moment at which it is partial."""
    with tempfile.TemporaryDirectory(prefix=".building-", dir=html.parent) as beside:
        new, printed = Path(beside, "new"), Path(beside, PDF)
        shutil.move(built, new)
        if browser:  # only now, as a browser from a snap cannot read the temporary folder
            print("Printing the PDF", flush=True)
            write_pdf(browser, new, SOURCES, printed)
            shutil.copyfile(printed, new / PDF)
            printed.replace(html.parent / PDF)
        if html.exists():
            html.rename(Path(beside, "previous"))
        new.rename(html)
