"""What a user wrote stays text on a page: it becomes no HTML, no Markdown and no mathematics."""

import re
import sys
from unittest.mock import patch

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from hypothesis import given, settings
from hypothesis import strategies as st

from corectron.cli import main
from corectron.experiments.writing import page
from corectron.experiments.writing.wording import verbatim
from corectron.pages import standalone

PIECES = ["`", "``", "```", "$", "$$", "\\", "|", "*", "_", "#", ":::", "{raw}", "[a](b)", "<b>"]
PIECES += ["</code>", "<!--", "&amp;", "\\(", " ", "\n", "\n\n", "a"]
TEXTS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join).filter(str.strip)

# Each name opens with a word that is found nowhere else. As mathtext, `$_$` would raise.
SHEET = "Qs <svg onload=alert(1)>$s$ _a_"
COLUMN = "Qc $_$ <b>b</b> *a* `c` | [a](b)"
ITEM = "qx $_$ <img src=x onerror=alert(1)>"
FILE = "Qf $f$ _a_ `c` &lt;" if sys.platform == "win32" else "Qf $f$ _a_ `<svg onload=alert(1)>"


def test_the_advice_beside_a_download_shows_only_once_jupyterlab_has_stripped_its_tag():
    with patch.object(page, "display") as display:
        page.download(pd.DataFrame({"a": [1]}), "a.csv")
    shown = BeautifulSoup(display.call_args.args[0]["text/html"], "html.parser")
    assert shown.get_text() == "Download these numbers: a.csv"
    assert "run the notebook" in shown.template.string


@settings(max_examples=300)
@given(TEXTS, TEXTS)
def test_verbatim_text_comes_whole_through_prose_and_tables(first, second):
    a, b = verbatim(first), verbatim(second)
    with patch.object(page, "display") as display:
        page.say(f"{a} costs $x$, and {b} does not.")
        page.table([{"name": a, "other": b}])
    for call, formulas in zip(display.call_args_list, (1, 0), strict=True):
        shown = BeautifulSoup(standalone._markdown({}).render(call.args[0].data), "html.parser")
        assert [code.text.split() for code in shown("code")] == [first.split(), second.split()]
        assert len(shown.select(".math")) == formulas
        assert not shown.select("a, b, em, strong, h1, pre, aside")


def test_a_tag_is_shown_as_typed_even_without_verbatim():
    with patch.object(page, "display") as display:
        page.say(SHEET)
        page.table([{SHEET: ITEM}])
    for call in display.call_args_list:
        shown = BeautifulSoup(standalone._markdown({}).render(call.args[0].data), "html.parser")
        assert "<svg onload=alert(1)>" in shown.text
        assert not shown.select("svg, img")


def text_in_browser(browser, notebook, folder, **values):
    """Run the notebook to a page, and give its text without the code. No script may come of it."""
    file = folder / "page.html"
    flags = [word for name, value in values.items() for word in ("-p", name, str(value))]
    assert main(["run", notebook, "--out", str(file), *flags]) == 0
    with browser.new_context(offline=True) as context:
        tab, trouble = context.new_page(), []
        tab.on("dialog", lambda dialog: (trouble.append("a script ran"), dialog.dismiss()))
        tab.on("pageerror", lambda error: trouble.append(error))
        tab.on("request", lambda request: trouble.append(request.url))
        tab.goto(file.as_uri(), timeout=120_000)
        tab.evaluate("MathJax.startup.promise")
        assert trouble == [file.as_uri()]
        assert tab.locator("[onload], [onerror]").count() == 0
        tab.evaluate("document.querySelectorAll('script, .highlight').forEach(e => e.remove())")
        return tab.text_content("body")


def assert_whole(text, *names):
    """Each name is there, and is as it was typed wherever its first word is."""
    for name in names:
        found = re.findall(f"{name[:2]}.{{0,{len(name) - 2}}}", text)
        assert set(found) == {name}


@pytest.mark.browser
@pytest.mark.slow
def test_markup_in_a_workbook_of_choices(browser, tmp_path):
    # The column gives the choice away, so that a warning names it too.
    rows = [(i // 2, [ITEM, "soup"][i % 2], i % 2, 10 * (i % 2) + i % 7) for i in range(70)]
    file = tmp_path / f"{FILE}.xlsx"
    table = pd.DataFrame(rows, columns=["visit", "dish", "eaten", COLUMN])
    table.to_excel(file, sheet_name=SHEET, index=False)
    roles = {"set": "visit", "item": "dish", "chosen": "eaten"}
    text = text_in_browser(browser, "your_choices", tmp_path, file=file, sheet=SHEET, **roles)
    assert "gives the choice away" in text
    assert_whole(text, SHEET, COLUMN, ITEM, FILE)


@pytest.mark.browser
@pytest.mark.slow
def test_markup_in_a_road_network(browser, tmp_path):
    edges, trips = tmp_path / f"{FILE}.xlsx", tmp_path / "trips.csv"
    streets = {"from": ["a", "b", "a"], "to": ["b", "c", "c"], "length": [1, 2, 4], COLUMN: "x"}
    with pd.ExcelWriter(edges) as book:
        pd.DataFrame(streets).to_excel(book, sheet_name=SHEET, index=False)
        book.book.create_sheet("old").sheet_state = "hidden"  # so that it names the sheet it read
    # The page quotes the title above the header, and the last trip's unknown junction.
    trips.write_text("\n".join([FILE, "path", "a;b;c", "a;c", "b;c", f"a;{ITEM}"]))
    small = {"side": 2, "trips": 2, "city_side": 2, "city_trips": 2}
    own = {"edge_file": edges, "trip_file": trips, "skip_bad": True}
    text = text_in_browser(browser, "routes", tmp_path, **own, **small)
    assert_whole(text, SHEET, COLUMN, ITEM, FILE)
