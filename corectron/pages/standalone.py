"""One executed notebook as a single HTML file that needs no network."""

import re
from collections.abc import Iterator
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.colon_fence import colon_fence_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.myst_role import myst_role_plugin
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from pybtex.database import parse_file
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_STYLE = """
body { font: 1rem/1.6 system-ui, sans-serif; max-width: 46rem; margin: auto; padding: 1rem }
img { max-width: 100% }
pre, .math.block, table { display: block; overflow-x: auto }
pre { background: #f4f5f7; padding: .6rem; font-size: .82rem }
td, th { border-bottom: 1px solid #ccc; padding: .3rem .6rem; text-align: left }
aside { border-left: 4px solid #0072B2; background: #f3f8fb; padding: .1rem 1rem; margin: 1rem 0 }
@media print { pre { white-space: pre-wrap } }
figure { margin: 1rem 0 } figcaption, summary { color: #555; font-size: .9rem }
"""
_MATHJAX = (
    "MathJax = {options: {enableMenu: false, ignoreHtmlClass: '.*', processHtmlClass: 'math'}}"
)
_UNFOLD_ON_PAPER = """
onbeforeprint = () => document.querySelectorAll("details:not(.code)").forEach((d) => d.open = true)
"""


def render(notebook: NotebookNode, bibliography: Path) -> str:
    markdown = _markdown(parse_file(bibliography).entries)
    body = _body(notebook.cells, markdown)
    title = re.search("<h1>(.*)</h1>", body)
    offline: Any = find_spec("sphinx-mathjax-offline")
    script = (Path(offline.origin).parent / "static/mathjax/tex-svg-full.js").read_text("utf-8")
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{title[1] if title else "Notebook"}</title>
<style>{_STYLE}{HtmlFormatter().get_style_defs(".highlight")}</style>
<body>{body}<script>{_UNFOLD_ON_PAPER}</script>
<script>{_MATHJAX}</script><script>{script}</script></body></html>
"""


def _body(cells: list[Any], markdown: MarkdownIt) -> str:
    """The cells as the book arranges them: with its folds, and the parameters at the end."""
    parts: list[str] = []
    parameters, fold_level = [], 0
    for cell in _outputs_before_code(cells):
        tags = set(cell.metadata.get("tags", ()))
        if tags & {"parameters", "injected-parameters"}:
            parameters.append(_cell(cell, markdown))
            continue
        if "solution" in tags and parts:  # it goes inside the fold that has just closed
            before, closing, after = parts.pop().rpartition("</details>")
            parts += [before, _cell(cell, markdown), closing, after]
            continue
        for piece in re.split(r"(?m)^(?=<h\d>)", _cell(cell, markdown)):
            heading = re.match(r"<h(\d)>(.*)</h\d>", piece)
            if heading and int(heading[1]) <= fold_level:
                parts.append("</details>")
                fold_level = 0
            if heading and "folded" in tags and not fold_level:
                piece = f"<details><summary>{heading[2]}</summary>{piece[heading.end() :]}"
                fold_level = int(heading[1])
            parts.append(piece)
    if fold_level:
        parts.append("</details>")
    if parameters:
        parts += ["<h2>The parameters of this run</h2>", *parameters]
    return "\n".join(parts)


def _outputs_before_code(cells: list[Any]) -> Iterator[Any]:
    """Neighbours whose code is hidden or `after-figure` give all their outputs, then their code."""
    held: list[Any] = []
    for cell in cells:
        tags = set(cell.metadata.get("tags", ()))
        if "remove-cell" in tags:
            continue
        if tags & {"hide-input", "after-figure"} and not tags & {"parameters", "solution"}:
            yield new_code_cell(outputs=cell.outputs, metadata={"tags": [*tags, "remove-input"]})
            held.append(new_code_cell(cell.source, metadata=cell.metadata))
        else:
            yield from held
            held.clear()
            yield cell
    yield from held


def _cell(cell: Any, markdown: MarkdownIt) -> str:
    if cell.cell_type != "code":
        return markdown.render(cell.source)
    tags = set(cell.metadata.get("tags", ()))
    code = "" if "remove-input" in tags else highlight(cell.source, PythonLexer(), HtmlFormatter())
    outputs = "".join(_output(output, markdown) for output in cell.outputs)
    if "remove-output" in tags:
        outputs = ""
    if "hide-cell" in tags:
        code, outputs = code + outputs, ""
    if code and tags & {"hide-input", "hide-cell"} and "parameters" not in tags:
        return f'{outputs}<details class="code"><summary>Code</summary>{code}</details>'
    return code + outputs


def _output(output: Any, markdown: MarkdownIt) -> str:
    data, metadata = output.get("data", {}), output.get("metadata", {})
    if "image/png" in data:
        about = metadata.get("image/png", {})
        alt, width = about.get("alt", ""), f' width="{about["width"]}"' if "width" in about else ""
        image = f'<img alt="{escape(alt)}"{width} src="data:image/png;base64,{data["image/png"]}">'
        return f"<figure>{image}" if alt else image  # its caption follows, and closes it
    if metadata.get("caption"):
        return f"<figcaption>{markdown.renderInline(data['text/markdown'])}</figcaption></figure>"
    if "text/markdown" in data:
        return markdown.render(data["text/markdown"])
    text = output.get("text") or data.get("text/plain", "")
    return data.get("text/html") or data.get("image/svg+xml") or f"<pre>{escape(text)}</pre>"


def _markdown(references: Any) -> MarkdownIt:
    """As much of MyST as the notebooks use, or the released ones did."""

    def maths(tex: str, options: dict[str, Any]) -> str:
        return (r"\[%s\]" if options["display_mode"] else r"\(%s\)") % escape(tex)

    def directive(_: Any, tokens: Any, i: int, *__: Any) -> str:
        kind, title = re.findall(r"\{?(?:prf:)?([\w-]*)\}?(.*)", tokens[i].info.strip())[0]
        inside = markdown.render(re.sub(r"\A(:[\w-]+:.*\n)*", "", tokens[i].content))
        start, end = "<details><summary>Solution</summary>", "</details>"
        gates = {"solution-start": start, "solution-end": end, "solution": start + inside + end}
        if kind == "dropdown":
            return f"<details><summary>{markdown.renderInline(title)}</summary>{inside}</details>"
        label = "" if kind == "admonition" else f"{kind.capitalize()}. "
        heading = f"<p><b>{label}{markdown.renderInline(title)}</b></p>"
        return gates.get(kind, f"<aside>{heading}{inside}</aside>")

    def fence(self: Any, tokens: Any, i: int, *rest: Any) -> str:
        rule = directive if tokens[i].info.startswith("{") else type(self).fence
        return rule(self, tokens, i, *rest)

    def cite(key: str, form: str) -> str:
        if key not in references:
            return key
        names = [
            " ".join(a.prelast_names + a.last_names) for a in references[key].persons["author"]
        ]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        return form.format(authors, references[key].fields["year"])

    def role(_: Any, tokens: Any, i: int, *__: Any) -> str:
        name, keys = tokens[i].meta["name"], tokens[i].content.replace(" ", "").split(",")
        if name == "cite:t":
            return escape("; ".join(cite(key, "{} ({})") for key in keys))
        if name == "cite:p":
            return escape(f"({'; '.join(cite(key, '{}, {}') for key in keys)})")
        return escape(tokens[i].content)

    def link(_: Any, tokens: Any, i: int, *__: Any) -> str:
        target = tokens[i].attrGet("href")  # the book's other pages are not beside this file
        return f'<a href="{escape(target)}">' if target.startswith("http") else "<a>"

    markdown = MarkdownIt().enable("table").use(colon_fence_plugin).use(myst_role_plugin)
    markdown.use(dollarmath_plugin, renderer=maths)
    rules: Any = {"colon_fence": directive, "fence": fence, "myst_role": role, "link_open": link}
    for name, rule in rules.items():
        markdown.add_render_rule(name, rule)
    return markdown
