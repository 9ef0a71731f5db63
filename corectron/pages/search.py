"""A Sphinx extension that gives the search page the book's prose, for `_static/search.js`.

Sphinx's index knows only which pages have a word. It cuts its excerpts from the pages' HTML, menus
and all, and it cannot fetch those when the book is opened from a disk.
"""

import json
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("doctree-read", _collect_passages, priority=900)
    app.connect("html-page-context", _add_scripts)
    return {"parallel_read_safe": True}


def _collect_passages(app: Sphinx, page: nodes.document) -> None:
    """Keep each heading, paragraph and caption, with an id by which a hit can lead to it."""
    passages: list[dict[str, Any]] = []
    for node in page.findall(nodes.TextElement):
        heading = isinstance(node, nodes.title) and isinstance(node.parent, nodes.section)
        if heading or isinstance(node, nodes.paragraph | nodes.caption):
            target = node.parent if heading else node
            if not target["ids"]:
                target["ids"].append(f"passage-{len(passages)}")
            passages.append({"id": target["ids"][0], "text": _text(node), "heading": heading})
    app.env.metadata[app.env.docname]["passages"] = passages


def _text(node: nodes.Node) -> str:
    if isinstance(node, nodes.math):
        return rf"\({node.astext()}\)".replace("\n", " ")
    if isinstance(node, nodes.Text):
        return node.astext().replace("\n", " ")
    return "" if isinstance(node, nodes.raw) else "".join(map(_text, node.children))


def _add_scripts(app: Sphinx, name: str, *_: Any) -> None:
    if name == "search":
        passages = {page: app.env.metadata[page]["passages"] for page in sorted(app.env.all_docs)}
        data = json.dumps(passages).replace("<", r"\u003c")  # so that no text can end the script
        app.add_js_file(None, body=f"const PASSAGES = {data};")
        app.add_js_file(app.config.mathjax_path, loading_method="defer")
        app.add_js_file("search.js", loading_method="defer")
