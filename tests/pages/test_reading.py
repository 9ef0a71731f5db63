"""A small book as the workflow publishes it, in a real browser: printing, searching and citing."""

import io
import re
import shutil
from contextlib import contextmanager

import nbformat
import pytest
from docutils.nodes import make_id
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect
from pybtex.database import parse_string
from pypdf import PdfReader
from support import ROOT

import corectron
from corectron.cli import main
from corectron.pages import book, links, pdf, standalone

REPOSITORY = "https://code.example/owner/project"
CONTENTS = """
format: jb-book
root: book/index
parts:
- caption: The proof
  chapters:
  - file: notebooks/uses
  - file: notebooks/teaches
- caption: Appendices
  chapters: [file: book/notation, file: book/bibliography, file: book/cite, file: book/rerun]
"""
PAGES = {
    "index": "# Front\n\nRead [the tool](../notebooks/teaches.ipynb#a-tool-by-sherman), "
    "[Greene, 2003](bibliography.md) and [the manual](rerun.md).",
    "notation": "# Notation\n\nWe compare nothing here.",
    "rerun": "# Manual\n\n```sh\npip install git+URL\n```\n\n```pycon\n>>> max(1,\n... 2)\n2\n```",
}
FILLER = "A paragraph that fills the screen.\n\n" * 40
USES = f"""# A use

{FILLER}
:::{{dropdown}} The proof
It is short. By Sherman's formula, $\\lambda > 0$ is enough. That ends the argument.
:::

## Exercises

:::{{exercise}} Add
:label: add

Add them.
:::

:::{{solution}} add
:class: dropdown

The sum is ${" + ".join("abcdefghijklmnopqrstuvwxyz")}$ exactly.
:::
"""
TEACHES = """# Your tools

## A tool by Sherman

It corrects an inverse.

## The comparison

Comparing is easy.
"""
FOLDED_TEXT = ["The proof", "That ends the argument.", "The sum is", "A detail", "Few need this."]


def write_sources(root):
    shutil.copytree(ROOT / "book/_static", root / "book/_static")
    for name in ("bibliography.md", "cite.md", "references.bib", "stored_outputs.txt"):
        shutil.copy(ROOT / "book" / name, root / "book")
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text(CONTENTS)
    for name, text in PAGES.items():
        (root / f"book/{name}.md").write_text(text)
    uses = [
        new_markdown_cell(USES),
        new_code_cell("from plumbing import compare", metadata={"tags": ["hide-input"]}),
        new_markdown_cell("## A detail\n\nFew need this.", metadata={"tags": ["folded"]}),
    ]
    (root / "notebooks").mkdir()
    for name, cells in [("uses", uses), ("teaches", [new_markdown_cell(TEACHES)])]:
        notebook = new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
        nbformat.write(notebook, root / f"notebooks/{name}.ipynb")


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    sources, out = tmp_path_factory.mktemp("sources"), tmp_path_factory.mktemp("out dir")
    write_sources(sources)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(book, "SOURCES", sources)
        patch.setenv("GITHUB_SERVER_URL", "https://code.example")
        patch.setenv("GITHUB_REPOSITORY", "owner/project")
        patch.setenv("GITHUB_SHA", "abc123")
        assert main(["book", "--stored", "--pdf", "--out", str(out)]) == 0
    return out / "html"


@contextmanager
def tab(browser, **options):
    """It is offline, and an error in a script fails the test."""
    with browser.new_context(offline=True, **options) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
        assert not errors


@pytest.fixture(scope="module")
def page(browser):
    with tab(browser, color_scheme="dark") as page:
        yield page


def words_of(sheets):
    return " ".join(" ".join(sheet.extract_text() for sheet in sheets).split())


@pytest.mark.browser
def test_a_printed_page_has_its_folds_in_dark_ink_and_the_screen_is_left_as_it_was(page, site):
    page.goto((site / "notebooks/uses.html").as_uri())
    sheets = PdfReader(io.BytesIO(page.pdf())).pages
    assert [words for words in FOLDED_TEXT if words not in words_of(sheets)] == []
    assert "plumbing" not in words_of(sheets)
    inks = []
    for sheet in sheets:
        for operands, operator in sheet.get_contents().operations:
            if operator == b"rg":
                colour = operands
            elif operator in (b"Tj", b"TJ"):
                inks.append(sum(colour) / 3)
    assert max(inks) < 0.5
    assert page.locator("details[open]").count() == 0
    assert page.get_attribute("html", "data-theme") == "dark"


@pytest.mark.browser
def test_a_page_on_its_own_prints_its_folds_too(page, site):
    notebook = nbformat.read(site / "_sources/notebooks/uses.ipynb", as_version=4)
    page.goto("about:blank")
    page.set_content(standalone.render(notebook, ROOT / "book/references.bib"))
    printed = words_of(PdfReader(io.BytesIO(page.pdf())).pages)
    assert [words for words in FOLDED_TEXT if words not in printed] == []
    assert "plumbing" not in printed


@pytest.mark.browser
def test_the_pdf_has_the_main_path_with_contents_bookmarks_and_links(site):
    printed = PdfReader(site.parent / "corectron.pdf")
    assert (ROOT / "book/stored_outputs.txt").read_text()[:30] in words_of(printed.pages[:1])
    assert [words for words in FOLDED_TEXT if words not in words_of(printed.pages)] == []
    assert "\\lambda" not in words_of(printed.pages)

    chapters = [mark for mark in printed.outline if not isinstance(mark, list)]
    titles = ["Contents", "Front", "A use", "Your tools", "Notation", "Bibliography", "How to cite"]
    assert [mark.title for mark in chapters] == titles
    starts = {mark.title: printed.get_destination_page_number(mark) for mark in chapters[1:]}
    for title, start in starts.items():
        assert re.search(rf"{title} ?{start + 1}\b", words_of([printed.pages[1]]))
        assert str(start + 1) in words_of([printed.pages[start]]).split()

    # Of the front page's three links, that to the manual has nowhere to lead.
    names = [link.get_object()["/Dest"] for link in printed.pages[starts["Front"]]["/Annots"]]
    tool, work = (printed.get_destination_page_number(printed.named_destinations[n]) for n in names)
    assert tool == starts["Your tools"]
    assert "Econometric Analysis" in words_of([printed.pages[work]])


def search(page, site, query):
    page.goto(f"{(site / 'search.html').as_uri()}?q={query}")
    page.wait_for_selector("ul.search li")
    return page.locator("ul.search a").all_inner_texts(), page.locator("ul.search p")


@pytest.mark.browser
def test_search_ranks_the_teaching_page_first_quotes_prose_and_leads_into_a_fold(page, site):
    titles, excerpts = search(page, site, "compare")
    assert titles == ["Your tools", "Notation", "A use"]
    assert excerpts.nth(1).inner_text() == "We compare nothing here."
    assert excerpts.nth(2).inner_text() == "A paragraph that fills the screen."

    titles, excerpts = search(page, site, "Sherman")
    assert titles == ["Your tools › A tool by Sherman", "A use"]
    assert excerpts.first.inner_text() == "It corrects an inverse."
    assert re.fullmatch(r"By Sherman’s formula,[^\\]*is enough\.", excerpts.last.inner_text())
    page.click("ul.search a:text('A use')")
    word = page.locator("details[open] .highlighted")
    expect(word).to_be_in_viewport(timeout=30_000)
    assert word.inner_text() == "Sherman"


@pytest.mark.browser
def test_a_citation_lands_on_its_entry_and_the_front_page_offers_the_pdf(page, site):
    page.goto((site / "book/index.html").as_uri())
    offered = site / "book" / page.get_attribute("a:text('as a PDF')", "href")
    assert offered.read_bytes() == (site.parent / "corectron.pdf").read_bytes()
    page.get_by_role("link", name="Greene, 2003").click()
    assert "Econometric Analysis" in page.inner_text("li:target")


@pytest.mark.browser
def test_a_published_page_leads_to_its_source_the_stamp_and_how_to_cite(page, site):
    page.goto((site / "notebooks/uses.html").as_uri())
    source = page.get_attribute("a.btn-source-file-button", "href")
    assert source.startswith(f"{REPOSITORY}/blob/abc123/notebooks/uses.ipynb")
    download = nbformat.read(site / "_sources/notebooks/uses.ipynb", as_version=4)
    assert f'pip install "corectron[book] @ git+{REPOSITORY}"' in download.cells[0].source

    page.get_by_role("link", name="What built this book").click()
    assert "NumPy" in page.inner_text("section:target")
    bibtex = "\n".join(page.locator("article pre").all_inner_texts())
    paper, companion = parse_string(bibtex, "bibtex").entries.values()
    assert (
        paper
        == parse_string((ROOT / "book/references.bib").read_text(), "bibtex").entries[paper.key]
    )
    assert companion.fields["note"] == f"Version {corectron.__version__}"
    assert companion.fields["url"] == REPOSITORY


@pytest.mark.browser
def test_the_copy_button_gives_what_can_be_pasted(page, site):
    page.goto((site / "book/rerun.html").as_uri())
    page.wait_for_selector(".copybtn", state="attached")
    page.context.grant_permissions(["clipboard-read"])
    copied = []
    for button in page.locator(".copybtn").all():
        button.click()
        copied.append(page.evaluate("navigator.clipboard.readText()"))
    assert copied == [f"pip install git+{REPOSITORY}", "max(1,\n2)"]


@pytest.mark.browser
def test_on_a_phone_the_drawer_closes_and_a_solution_opens_whole(browser, site):
    with tab(browser, viewport={"width": 320, "height": 640}, has_touch=True) as page:
        page.goto((site / "notebooks/uses.html").as_uri())
        page.tap(".secondary-toggle")
        page.tap("dialog[open] a:text('Exercises')")
        assert page.locator("dialog[open]").count() == 0

        page.get_by_text("Solution to Exercise 1").tap()
        solution = page.locator("details[open] p")
        assert solution.inner_text().startswith("The sum is")
        solution.locator("mjx-container").wait_for()
        assert solution.evaluate("p => (p.scrollLeft = 50, p.scrollLeft)") == 50
        assert page.evaluate("document.documentElement.scrollWidth") == 320

        page.keyboard.press("Enter")
        assert page.locator("details[open]").count() == 0
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"


def test_every_citation_names_an_entry_of_the_bibliography():
    entries = re.findall(r"^- \*\*(.*?)\*\*", (ROOT / "book/bibliography.md").read_text(), re.M)
    pages = [*ROOT.glob("book/*.md"), *ROOT.glob("book/*.ipynb"), *ROOT.glob("notebooks/*.ipynb")]
    citation = re.compile(r"\[([^][]*\d{4}[^][]*)\]\([./\w]*bibliography\.md\)")
    cited = {words for page in pages for words in citation.findall(page.read_text("utf-8"))}
    assert len(cited) > 20
    assert [words for words in cited if make_id(words) not in map(make_id, entries)] == []


def test_without_a_repository_the_bibtex_has_no_address(monkeypatch):
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    source = [(ROOT / "book/cite.md").read_text("utf-8")]
    links._fill_in_version_and_address(None, "book/cite", source)
    assert "url" not in source[0].lower()


@pytest.mark.parametrize(
    ("browsers", "complaint"),
    [(["no-such-browser"], "install Chromium or Chrome"), (["false"], "did not print")],
)
def test_without_a_working_browser_the_site_is_left_as_it_was(
    browsers, complaint, tmp_path, monkeypatch, capsys
):
    (tmp_path / "html").mkdir()
    (tmp_path / "html/.buildinfo").touch()
    monkeypatch.setattr(pdf, "_BROWSERS", browsers)
    monkeypatch.setattr(pdf, "_join", lambda *_: "")
    monkeypatch.setattr(book, "listed", lambda _: [])
    monkeypatch.setattr(book, "_JUPYTER_BOOK", ["sh", "-c", 'mkdir -p "$1/_build/html"'])
    assert main(["book", "--stored", "--pdf", "--out", str(tmp_path)]) == 1
    (line,) = capsys.readouterr().err.strip().splitlines()
    assert complaint in line
    assert sorted(path.name for path in tmp_path.rglob("*")) == [".buildinfo", "html"]


def test_read_only_sources_are_staged_in_writable_folders(tmp_path, monkeypatch):
    sources, stage = tmp_path / "sources", tmp_path / "stage"
    write_sources(sources)
    for path in sources.rglob("*"):
        path.chmod(0o555)
    stage.mkdir()
    monkeypatch.setattr(book, "SOURCES", sources)
    book._stage_sources(stage, stored=True, pdf=False)
    assert (stage / "notebooks").is_dir()
    assert [path for path in stage.rglob("*") if not path.stat().st_mode & 0o200] == []
