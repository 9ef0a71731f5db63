"""The main path of a built book as one PDF: its pages are joined, and Chromium prints them."""

import os
import shutil
import subprocess
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urldefrag, urljoin

import yaml
from bs4 import BeautifulSoup

_BROWSERS = (
    "google-chrome",
    "chromium",
    "chromium-browser",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)
_FRAME = Path(__file__).with_name("templates") / "pdf.html"
_LEFT_OUT = ".headerlink, details.plumbing, .d-print-none, p:has(> a[download]:not(.download))"
_FOR_REFERENCE = ["book/notation", "book/bibliography", "book/cite"]


def find_browser() -> str:
    for name in _BROWSERS:
        if path := shutil.which(name):
            return path
    raise ValueError("the PDF needs a browser: install Chromium or Chrome (apt install chromium)")


def write_pdf(browser: str, site: Path, sources: Path, pdf: Path) -> None:
    """Print `site`, which was built from `sources`. Working files are left beside `pdf`."""
    from pypdf import PdfReader  # slow to import, and most builds do not print

    parts = _main_path(yaml.safe_load((sources / "_toc.yml").read_text("utf-8")))
    book = _join(site, parts)
    # A browser cannot say on which page a chapter will fall, so a first printing finds out.
    _print(browser, book, pdf)
    draft = PdfReader(pdf)
    starts = draft.named_destinations
    for entry in book.select("#contents a"):
        page: Any = draft.get_destination_page_number(starts[entry["href"].replace("#", "/")])
        entry["data-page"] = page + 1
    _print(browser, book, pdf)


def _main_path(toc: dict[str, Any]) -> dict[str, list[str]]:
    """The pages to print, under the caption of their part."""
    parts = {"": [toc["root"]]}
    for part in toc["parts"]:
        if part["caption"] == "Appendices":
            break
        parts[part["caption"]] = [chapter["file"] for chapter in part["chapters"]]
    return parts | {"For reference": _FOR_REFERENCE}


def _join(site: Path, parts: dict[str, list[str]]) -> Any:
    """One document: the frame's title page and contents, and then the article of each page."""
    book = _read(_FRAME, (site / "_static").as_uri() + "/")
    front_page = site / f"{parts[''][0]}.html"
    book.head.style.insert_before(
        *_read(front_page, front_page.as_uri()).select("link[rel=stylesheet]")
    )
    articles = {}
    for caption, names in parts.items():
        book.find(id="contents").append(_html(f"<p>{escape(caption)}</p>"))
        for name in names:
            address = (site / f"{name}.html").as_uri()
            article = articles[address] = _read(site / f"{name}.html", address).article
            for unprinted in article.select(_LEFT_OUT):
                unprinted.decompose()
            for fold in article.select("details"):
                fold["open"] = ""
            article["id"], article["data-part"] = name.replace("/", "."), caption
            entry = f'<a href="#{article["id"]}">{article.h1.decode_contents()}</a>'
            book.find(id="contents").append(_html(entry))
    _link_within(articles)
    book.find(id="chapters").extend(articles.values())
    book.find(id="stamp").string = book.select_one(".built-with").get_text()
    return book


def _html(text: str) -> Any:
    return BeautifulSoup(text, "html.parser")


def _read(path: Path, base: str) -> Any:
    """The page, with every address made absolute."""
    page = _html(path.read_text("utf-8"))
    for attribute in ("href", "src"):
        for tag in page.select(f"[{attribute}]"):
            tag[attribute] = urljoin(base, tag[attribute])
    return page


def _link_within(articles: dict[str, Any]) -> None:
    """Point links at the printed pages. A link to any other file of the site becomes plain text."""
    targets = {}
    for address, article in articles.items():
        targets[address, ""] = article
        targets |= {(address, tag["id"]): tag for tag in article.select("[id]")}
    for article in articles.values():
        for link in article.select("a[href^='file:']"):
            address, fragment = urldefrag(link["href"])
            target = targets.get((address, fragment))
            if target is None:
                link.unwrap()
                continue
            if fragment:  # pages share names like "exercises"
                target["id"] = f"{articles[address]['id']}.{fragment}"
            link["href"] = f"#{target['id']}"


def _print(browser: str, book: Any, pdf: Path) -> None:
    page = pdf.with_suffix(".html")
    page.write_text(str(book), "utf-8")
    pdf.unlink(missing_ok=True)
    command = [
        browser,
        "--headless",
        "--disable-background-networking",
        f"--user-data-dir={pdf.parent / 'profile'}",
        "--virtual-time-budget=60000",  # lets MathJax finish; idle time passes at once
        "--no-pdf-header-footer",
        "--generate-pdf-document-outline",
        f"--print-to-pdf={pdf}",
    ]
    if os.name == "posix" and os.geteuid() == 0:
        command.append("--no-sandbox")  # as root, Chromium does not start with it
    run = subprocess.run([*command, page.as_uri()], capture_output=True, errors="replace")
    if run.returncode or not pdf.exists():
        raise ValueError(f"{browser} did not print the book:\n{run.stderr.strip()}")
