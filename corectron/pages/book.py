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

_JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
STORED = "Preview: these are the stored outputs of an earlier run. Nothing was run to build it."


def build(out: Path, stored: bool = False) -> Path:
    """Build into `out/html` and return the front page. A failed build keeps the last good one."""
    import_module("jupyter_book")  # if it is missing, say so before anything runs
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
        _stage_sources(stage, stored)
        for path, notebook in notebooks.items():
            nbformat.write(notebook, stage / path.relative_to(SOURCES))
        print("Rendering the pages", flush=True)
        command = [*_JUPYTER_BOOK, "build", scratch, "-W", "--keep-going", "-n", "-q"]
        sphinx = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if sphinx.returncode:
            messages = sphinx.stderr.partition("Traceback (most recent call last)")[0].strip()
            cause = re.sub("\x1b.*?m", "", messages or sphinx.stderr)
            raise ValueError(f"the book did not build:\n{cause.replace(scratch, str(SOURCES))}")
        _replace(html, stage / "_build" / "html")
    return html / "index.html"


def _stage_sources(stage: Path, stored: bool) -> None:
    shutil.copyfile(SOURCES / "_toc.yml", stage / "_toc.yml")
    for name in ("book", "notebooks"):
        shutil.copytree(SOURCES / name, stage / name, ignore=shutil.ignore_patterns("*.ipynb"))
    config = yaml.safe_load((SOURCES / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    if stored:
        config["sphinx"]["config"]["html_theme_options"]["announcement"] = STORED
        config["sphinx"]["config"]["stored_outputs"] = True
    (stage / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")


def _replace(html: Path, built: Path) -> None:
    """Move `built` to `html`, perhaps from another disk, with no moment at which it is partial."""
    with tempfile.TemporaryDirectory(prefix=".building-", dir=html.parent) as beside:
        shutil.move(built, Path(beside, "new"))
        if html.exists():
            html.rename(Path(beside, "previous"))
        Path(beside, "new").rename(html)
