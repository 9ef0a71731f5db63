"""A Sphinx extension that arranges each notebook for reading, with the result first.

A notebook's cells stand in the order in which they must run. On its page the parameters go to the
end, a cell tagged `solution` joins the solution before it, code that is hidden or tagged
`after-figure` follows what it shows, solutions and sections tagged `folded` are folded, a figure is
joined to its caption, and a download becomes a file.
"""

import base64
import json
import re
from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node

_LINES_PER_CELL = 10_000  # myst-nb numbers the lines of cell i from (i + 1) times this
_DOWNLOAD = re.compile(r'download="([\w.-]+)" href="(data:text/csv;base64,([^"]*))"')


def setup(app: Sphinx) -> dict[str, Any]:
    # Before Sphinx collects the headings and the images, which it does at 500.
    app.connect("doctree-read", _arrange, priority=400)
    app.connect("doctree-resolved", _fold_solutions)  # only then do they have their titles
    return {"parallel_read_safe": True}


def _arrange(app: Sphinx, page: nodes.document) -> None:
    env: Any = app.env
    if Path(env.doc2path(env.docname)).suffix != ".ipynb":
        return
    executed = Path(env.mystnb_config.output_folder, f"{env.docname}.ipynb")
    cells = json.loads(executed.read_text("utf-8"))["cells"]
    _move_parameters_to_the_end(page)
    _put_code_into_its_solution(page)
    _join_figures_to_captions(page, cells)
    _put_code_after_its_outputs(page)
    _write_downloads(page, Path(app.outdir, env.docname).parent)
    _fold_sections(page, cells)


def _parts(node: nodes.Node, kind: str) -> Iterator[nodes.container]:
    """The containers in which myst-nb keeps cells, their code or their outputs."""
    return (part for part in node.findall(nodes.container) if part.get("nb_element") == kind)


def _has_tag(node: nodes.Node, tag: str) -> bool:
    return isinstance(node, nodes.container) and f"tag_{tag}" in node["classes"]


def _fold(summary: list[nodes.Node], content: list[nodes.Node], kind: str) -> nodes.container:
    def html(text: str) -> nodes.raw:
        return nodes.raw("", text, format="html")

    title = nodes.inline("", "", *summary)
    start = [html(f'<details class="{kind}"><summary>'), title, html("</summary>")]
    return nodes.container("", *start, *content, html("</details>"))


def _move_parameters_to_the_end(page: nodes.document) -> None:
    last_section = list(page.findall(nodes.section))[-1]
    for cell in list(_parts(page, "cell_code")):
        if _has_tag(cell, "parameters"):
            cell.parent.remove(cell)
            cell["hide_mode"] = None
            last_section += _fold([nodes.Text("The parameters and their defaults")], [cell], "fold")


def _put_code_into_its_solution(page: nodes.document) -> None:
    for cell in list(_parts(page, "cell_code")):
        if _has_tag(cell, "solution"):
            solution = cell.previous_sibling()
            if not isinstance(solution, solution_node):
                raise ValueError("a cell tagged `solution` must come right after a solution")
            cell.parent.remove(cell)
            solution.children[-1].append(cell)


def _put_code_after_its_outputs(page: nodes.document) -> None:
    """Neighbouring hidden cells share one fold, so that the page is not striped with them."""
    for part in [*_parts(page, "cell_code_output"), *_parts(page, "cell_code")]:
        if not part.children:
            part.parent.remove(part)
    for parent in {id(cell.parent): cell.parent for cell in _parts(page, "cell_code")}.values():
        for outputs_first, neighbours in groupby(list(parent.children), _has_outputs_first):
            cells = list(neighbours)
            if not outputs_first:
                continue
            in_view = [cell for cell in cells if _has_tag(cell, "after-figure")]
            after = [nodes.container("", *_take_code(cell), classes=["cell"]) for cell in in_view]
            if hidden := [part for cell in cells for part in _take_code(cell)]:
                code = nodes.container("", *hidden, classes=["cell"])
                after.append(_fold([nodes.Text("Code")], [code], "plumbing"))
            parent.insert(parent.index(cells[-1]) + 1, after)
            for cell in cells:
                if not cell.children:
                    parent.remove(cell)


def _has_outputs_first(node: nodes.Node) -> bool:
    return any(_has_tag(node, tag) for tag in ("hide-input", "remove-input", "after-figure"))


def _take_code(cell: nodes.container) -> list[nodes.container]:
    code = list(_parts(cell, "cell_code_source"))
    cell["hide_mode"] = None
    for part in code:
        cell.remove(part)
    return code


def _join_figures_to_captions(page: nodes.document, cells: list[dict[str, Any]]) -> None:
    """`page.draw` gives an image with alt text, and the next output is its caption."""
    rendered: list[tuple[nodes.container, dict[str, Any]]] = []
    for cell in _parts(page, "cell_code"):
        outputs = cells[cell["cell_index"]]["outputs"]
        metadata = [output["metadata"] for output in outputs if output.get("data")]
        rendered += zip(_parts(cell, "mime_bundle"), metadata, strict=False)
    for (first, about_first), (second, about_second) in pairwise(rendered):
        if about_second.get("caption") and (image := first.next_node(nodes.image)) is not None:
            image["alt"] = about_first["image/png"]["alt"]
            text = second.next_node(nodes.paragraph)
            second.parent.remove(second)
            figure = nodes.figure("", image, nodes.caption("", "", *text.children))
            page.set_id(figure)
            first.replace_self(figure)


def _write_downloads(page: nodes.document, folder: Path) -> None:
    """`page.download` keeps its table in the link. A file beside the page can be linked to."""
    for raw in list(page.findall(nodes.raw)):
        if link := _DOWNLOAD.search(raw.astext()):
            name, address, content = link.groups()
            folder.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(base64.b64decode(content))
            html = re.sub("<template>.*</template>", "", raw.astext())  # advice for JupyterLab
            raw.children = [nodes.Text(html.replace(address, name))]


def _fold_solutions(app: Sphinx, page: nodes.document, name: str) -> None:
    """The title loses its link to the exercise, so that a click anywhere on it opens the fold."""
    for solution in list(page.findall(solution_node)):
        if "dropdown" in solution["classes"]:
            title, *content = solution.children
            for link in list(title.findall(nodes.reference)):
                link.replace_self(link.children)
            solution.replace_self(_fold(list(title.children), content, "fold solution"))


def _fold_sections(page: nodes.document, cells: list[dict[str, Any]]) -> None:
    folded = {i for i, cell in enumerate(cells) if "folded" in cell["metadata"].get("tags", ())}
    for section in list(page.findall(nodes.section)):
        if (section.line or 0) // _LINES_PER_CELL - 1 in folded:
            title, *content = section.children
            section.replace_self(_fold(list(title.children), content, "fold"))
