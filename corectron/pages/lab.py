"""JupyterLab ignores the tags by which the book folds a cell, and has metadata of its own."""

from nbformat import NotebookNode

_HIDES_CODE = {"hide-input", "hide-cell", "remove-input", "remove-cell", "solution"}
_HIDES_OUTPUTS = {"hide-output", "hide-cell", "remove-output", "remove-cell", "solution"}
_FOLDED_HEADING = "jp-MarkdownHeadingCollapsed"


def collapse(cell: NotebookNode) -> None:
    """Make JupyterLab hide what the book hides. The parameters stay open, to be changed."""
    tags = set(cell.metadata.get("tags", ()))
    for key in ("jupyter", "collapsed", _FOLDED_HEADING):
        cell.metadata.pop(key, None)
    if "folded" in tags:
        cell.metadata[_FOLDED_HEADING] = True
    if tags & _HIDES_CODE and "parameters" not in tags:
        cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
    if tags & _HIDES_OUTPUTS:
        cell.metadata.setdefault("jupyter", {})["outputs_hidden"] = True
