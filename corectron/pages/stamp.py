"""A Sphinx extension for `{built-with}`, which says what computed the numbers of this book."""

import os
import platform
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

import corectron

STORED = Path("book", "stored_outputs.txt")  # what the stamp was when the outputs were stored
_LIBRARIES = ("NumPy", "SciPy", "pandas", "Matplotlib", "jupyter-book")


def stamp() -> str:
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    machine = f"{platform.system()} {platform.machine()}, processor cores: {os.cpu_count()}"
    return (
        f"corectron {corectron.__version__}, Python {platform.python_version()}, {libraries}, "
        f"on {date.today()} ({machine})"
    )


class BuiltWith(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        if self.config.stored_outputs:
            stored = (Path(self.env.srcdir) / STORED).read_text("utf-8").strip()
            text = f"This is a preview. Its stored outputs were last refreshed with {stored}."
        else:
            self.env.note_reread()
            text = f"This book was built with {stamp()}."
        return [nodes.paragraph(text=text, classes=["built-with"])]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("stored_outputs", False, "env")
    app.add_directive("built-with", BuiltWith)
    return {"parallel_read_safe": True}
