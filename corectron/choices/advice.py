"""Finding the flag that a table needs, by trying each likely one on its first rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from corectron.choices.layout import Layout
from corectron.choices.long import Long
from corectron.tables import cells, units
from corectron.tables.table import Table, flag, fold

Change = tuple[dict[str, Any], str]  # new values for a layout, and the sentence that proposes them
# Values that seem to mean "chosen", "not chosen", and "none of these".
_YES = re.compile(r"(1|x|chosen|choice|selected|picked|best|first|bought|taken|yes|ja|oui|s[ií])")
_NO = re.compile(r"(not?\b|non|un|reject|false|nein|nicht|worst|0$|-).*")
_NONE = re.compile(r"\d$|^.$|^no|neither|opt|out|quo|kein|aucun|ningun")


def suggestion(layout: Layout, attempt: Callable[[Layout], tuple[Long, np.ndarray]]) -> str:
    """A sentence with a flag that mends nine faults in ten, or "".

    `attempt` reads the first rows, and says which of them are in a bad set.
    """
    try:
        long, bad = attempt(layout)
    except ValueError:
        return ""
    if not bad.any():
        return ""

    def mends(changes: dict[str, Any]) -> bool:
        try:
            tried, still_bad = attempt(replace(layout, **changes))
        except ValueError:
            return False
        # An id that gives nearly every row a set of its own hides the faults, and mends nothing.
        if "set" in changes and (~tried.outside).sum() < 1.5 * len(tried.sets.spellings):
            return False
        return still_bad.mean() <= bad.mean() / 10

    marks, others = list(_chosen_values(long)), list(_other_changes(long))
    if fitting := [words for changes, words in marks if mends(changes)]:
        return ". ".join(fitting)
    sentences = []
    if marks:
        two, words = _chosen_value("2")  # in a survey's coding, 1 may be no and 2 yes
        if mends(two):
            sentences.append(words)
        mark, mark_words = marks[0]  # the table may need this as well as another flag
        others += [(mark | changes, f"{mark_words}. {words}") for changes, words in others]
    for changes, words in others:
        if mends(changes):
            sentences.append(words)
            break
    return ". ".join(sentences)


def _chosen_values(long: Long) -> Iterator[Change]:
    """The values that may mark a chosen row.

    They are picked by their look. In sets of two, either value would mark one row of each set.
    """
    layout = long.layout
    names = long.headings.get(str(layout.chosen), [] if layout.wide else [str(layout.chosen)])
    columns = [long.table[name] for name in names if long.table.find(name) is not None]
    if layout.chosen_value or not columns:
        return
    column = np.concatenate([cells.as_text(each) for each in columns])
    if np.isnan(cells.flags(column))[~cells.is_missing(column)].any():
        values = sorted(cells.labels(column).spellings, key=lambda x: (len(x), x))
        if values[:3] == ["0", "1", "2"]:  # ranks that count from 0
            yield _chosen_value("0")
        likely = [x for x in values if _YES.fullmatch(cells.plain(x))]
        likely = likely or [x for x in values if not _NO.fullmatch(fold(x))]
        yield from map(_chosen_value, likely[:3])


def _chosen_value(value: str) -> Change:
    words = f"If {value!r:.40} marks the chosen row, pass {flag('chosen-value', value)}"
    return {"chosen_value": value}, words


def _other_changes(long: Long) -> Iterator[Change]:
    """An id in two parts, an item that means "none of these", and several items to a choice."""
    layout, table = long.layout, long.table
    if not layout.wide:
        roles = {*map(fold, layout.landmarks), ""}
        columns = [name for name in table.names if fold(name) not in roles]
        likely = sorted(columns, key=lambda x: not re.search("id|pers|resp|task|quest", fold(x)))
        for name in likely[:20]:
            before = table.names.index(name) < (table.find(str(layout.set)) or 0)
            pair = f"{name},{layout.set}" if before else f"{layout.set},{name}"
            yield {"set": pair}, f"If the id is in two parts, pass {flag('set', pair)}"
    if layout.outside is None:
        for name in _opt_outs(long):
            words = f"If {name!r:.40} means none of these, pass {flag('outside', name)}"
            yield {"outside": name}, words
        if long.chosen is not None and 1 in long.chosen:
            yield {"outside": "none"}, "If people may take nothing, pass --outside none"
    yield {"several": True}, "If people may take several, pass --several"


def _opt_outs(long: Long) -> list[str]:
    """What may mean "none of these": an answer that names no item, or an item that has gaps."""
    layout, table = long.layout, long.table
    if layout.wide:
        if table.find(str(layout.chosen)) is None:
            return []
        codes, spellings = cells.labels(table[str(layout.chosen)])
        picked = np.isin(np.arange(len(codes)), long.origin[long.chosen == 1])
        strays = [spellings[code] for code in np.unique(codes[~picked & (codes >= 0)])]
        return [x for x in strays if _NONE.search(fold(x))][:5]  # any other is a misspelt item
    gaps = np.any([cells.is_missing(x) for x in long.features.values()], axis=0)
    complete = long.items.codes[~np.broadcast_to(gaps, long.origin.shape)]
    return [x for code, x in enumerate(long.items.spellings[:100]) if code not in complete][:5]


def extra_headers(table: Table, layout: Layout) -> int:
    """How many rows under the header are more of it, as a survey's questions or the units are.

    Such a row has no number and nothing that recurs, and has words above a column of numbers.
    """
    columns = [
        [fold(cell) for cell in cells.as_text(column[:100]).tolist()]
        for j, column in table.columns.items()
        if layout.may_use(table.names[j])
    ]
    numeric = [[bool(units.split(cell)[0]) for cell in column] for column in columns]

    def is_header(i: int) -> bool:
        filled = [j for j, column in enumerate(columns) if column[i] not in cells.MISSING]
        if any(numeric[j][i] or columns[j][i] in columns[j][i + 1 :] for j in filled):
            return False
        return any(2 * sum(numeric[j][i + 1 :]) >= len(numeric[j][i + 1 :]) for j in filled)

    most = 0 if layout.legacy else min(5, len(table.rows) - 1)
    count = 0
    while count < most and is_header(count):
        count += 1
    return count
