"""Finding the flag that a table needs, by trying each likely one on its first rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from corectron.choices import marks
from corectron.choices.layout import Layout
from corectron.choices.long import Long
from corectron.choices.marks import Change
from corectron.tables import cells, units
from corectron.tables.table import Table, flag, fold

# Values that seem to mean "none of these".
_NONE = re.compile(r"\d$|^.$|^no|neither|opt|out|quo|kein|aucun|ningun")


def suggestion(layout: Layout, attempt: Callable[[Layout], tuple[Long, np.ndarray]]) -> Change:
    """The flags that mend nine faults in ten, or else a doubt about the column of choices.

    `attempt` reads the first rows, and says which of them are in a bad set.
    """
    try:
        long, bad = attempt(layout)
    except ValueError:
        return {}, ""
    if not bad.any():
        return {}, ""
    for changes, words in [({}, ""), *_other_changes(long)]:
        try:
            tried, still_bad = attempt(replace(layout, **changes))
            mark, mark_words = marks.chosen_value(tried)  # it may be needed as well
            if mark:
                tried, still_bad = attempt(replace(layout, **changes, **mark))
        except ValueError:
            continue
        # An id that gives nearly every row a set of its own hides the faults, and mends nothing.
        if "set" in changes and (~tried.outside).sum() < 1.5 * len(tried.sets.spellings):
            continue
        if still_bad.mean() > bad.mean() / 10 or (mark_words and not mark):
            continue
        if "several" in changes and marks.inverted(tried):
            return {}, (
                f"All rows but one are marked in each set, so {layout.chosen!r} may mark those "
                "that were passed over. If it does, name its other value with --chosen-value; if "
                "people did take them all, the flag is --several"
            )
        return mark | changes, ". ".join(filter(None, [mark_words, words]))
    mark, doubt = marks.chosen_value(long)
    return {}, "" if mark else doubt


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
    """What may mean "none of these": an answer that names no item, or an item with no features."""
    layout, table = long.layout, long.table
    if layout.wide:
        if table.find(str(layout.chosen)) is None:
            return []
        codes, spellings = cells.labels(table[str(layout.chosen)])
        picked = np.isin(np.arange(len(codes)), long.origin[long.chosen == 1])
        strays = [spellings[code] for code in np.unique(codes[~picked & (codes >= 0)])]
        return [x for x in strays if _NONE.search(fold(x))][:5]  # any other is a misspelt item
    gaps = np.any([cells.is_missing(x) for x in long.features.values()], axis=0)
    real = set(long.items.codes[~np.broadcast_to(gaps, long.origin.shape)])
    for column in long.features.values():  # a car has no waiting time, but its cost varies
        values = pd.Series(cells.labels(column).codes).replace(-1, np.nan)
        if values.groupby(long.sets.codes).nunique().max() > 1:  # it is not about the whole set
            real |= set(long.items.codes[values.groupby(long.items.codes).transform("nunique") > 1])
    return [x for code, x in enumerate(long.items.spellings[:100]) if code not in real][:5]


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
