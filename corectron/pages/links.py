"""A Sphinx extension for links: to a work in the bibliography, to the PDF, and to the repository.

The repository is known only inside a GitHub workflow. Any other build gives no address for it.
"""

import os
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

import corectron


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("pdf_name", "", "env")
    app.connect("config-inited", _add_templates)
    app.connect("config-inited", _link_pages_to_their_sources)
    app.connect("source-read", _fill_in_version_and_address)
    app.connect("doctree-resolved", _link_citations_to_their_entries)
    app.connect("doctree-resolved", _offer_the_pdf)
    app.connect("build-finished", _say_what_a_download_needs)
    return {"parallel_read_safe": True}


def _repository() -> str | None:
    name = os.environ.get("GITHUB_REPOSITORY")
    return name and f"{os.environ.get('GITHUB_SERVER_URL', 'https://github.com')}/{name}"


def _add_templates(app: Sphinx, config: Config) -> None:
    config.templates_path.append(str(Path(__file__).with_name("templates")))


def _link_pages_to_their_sources(app: Sphinx, config: Config) -> None:
    config.html_theme_options.update(
        repository_url=_repository() or "",
        repository_branch=os.environ.get("GITHUB_SHA", "main"),
        repository_provider="github",
        use_repository_button=bool(_repository()),
        use_source_button=bool(_repository()),
    )


def _fill_in_version_and_address(app: Sphinx, name: str, source: list[str]) -> None:
    """MyST's own substitutions do not reach into a block of code."""
    if name not in ("book/cite", "book/rerun"):
        return
    text = re.sub(r"\bVERSION\b", corectron.__version__, source[0])
    if address := _repository():
        source[0] = text.replace("git+URL", f"git+{address}").replace("{URL}", f"{{{address}}}")
    else:
        source[0] = re.sub(r" *url *= \{URL\},\n", "", text)


def _link_citations_to_their_entries(app: Sphinx, page: nodes.document, name: str) -> None:
    """An entry and its citations get one id, as "Greene (2003)." and "Greene, 2003" both do."""
    if name == "book/bibliography":
        for entry in page.findall(nodes.list_item):
            entry["ids"].append(nodes.make_id(entry.next_node(nodes.strong).astext()))
    for link in page.findall(nodes.reference):
        cites_a_work = re.search(r"\d{4}", link.astext())
        if cites_a_work and link.get("refuri", "").endswith("bibliography.html"):
            link["refuri"] += f"#{nodes.make_id(link.astext())}"


def _offer_the_pdf(app: Sphinx, page: nodes.document, name: str) -> None:
    if app.config.pdf_name and name == app.config.root_doc:
        address = "../" * name.count("/") + app.config.pdf_name
        link = nodes.reference(text="Download the book as a PDF", refuri=address, internal=True)
        page.next_node(nodes.section).insert(
            1, nodes.paragraph("", "", link, classes=["d-print-none"])
        )


def _say_what_a_download_needs(app: Sphinx, error: Exception | None) -> None:
    if error:
        return
    if address := _repository():
        how = f'`pip install "corectron[book] @ git+{address}"`'
    else:
        how = '`pip install ".[book]"` in a checkout of the project'
    note = (
        f"This notebook imports the package `corectron`. To install all that it needs, run {how}."
    )
    for name in app.env.found_docs:
        download = Path(app.outdir, "_sources", f"{name}.ipynb")
        if download.exists():
            notebook = nbformat.read(app.env.doc2path(name), as_version=4)
            notebook.cells.insert(0, nbformat.v4.new_markdown_cell(note))
            nbformat.write(notebook, download)
