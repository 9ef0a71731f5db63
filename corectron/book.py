"""Building the Jupyter Book."""

import shutil
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from corectron.experiments.sweep import paper, sweep
from corectron.notebooks import SOURCES

_JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]


def build(out: Path) -> Path:
    """Build into `out/html` and return the front page. A failed build keeps the last good one."""
    import_module("jupyter_book")  # if it is missing, say so before the sweep
    html = out.resolve() / "html"
    if html.exists() and any(html.iterdir()) and not (html / ".buildinfo").exists():
        raise ValueError(f"{html} holds something other than a built book; choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    print("Running the paper's experiments, or finding them in the cache", flush=True)
    sweep(paper(), progress=True)
    # Sphinx would reuse a notebook's old result after the package changes. A new folder has none.
    with tempfile.TemporaryDirectory(prefix=".building-", dir=html.parent) as scratch:
        stage = Path(scratch)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(SOURCES / name, stage / name)
        for name in ("book", "notebooks"):
            shutil.copytree(SOURCES / name, stage / name)
        command = [*_JUPYTER_BOOK, "build", scratch, "-W", "--keep-going", "-n"]
        if _relay(command):
            raise ValueError("the book did not build; the cause is in the messages above")
        if html.exists():
            html.rename(stage / "previous")
        (stage / "_build" / "html").rename(html)
    return html / "index.html"


def _relay(command: list[str]) -> int:
    """Run Jupyter Book, dropping its closing lines, which point into the scratch folder."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, errors="replace") as process:
        finished = False
        for line in process.stdout or ():
            finished = finished or line.startswith("The HTML pages are in")
            if not finished:
                print(line, end="", flush=True)
    return process.returncode
