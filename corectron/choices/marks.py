"""Which value marks the chosen row, in a column that holds more than flags.

That a value can be read proves little: the wrong one often can, and then teaches the opposite.
"""

import re
from typing import Any

import numpy as np

from corectron.choices.layout import names
from corectron.choices.long import Long
from corectron.tables import cells, units
from corectron.tables.table import flag, fold, listing

# New values for a layout, and the sentence that proposes them. A sentence alone is a doubt.
Change = tuple[dict[str, Any], str]
_YES = re.compile(r"(1|x|chosen|choice|selected|picked|best|first|bought|taken|yes|ja|oui|s[ií])")
_NO = re.compile(r"(not?\b|non|un|reject|false|nein|nicht|worst|least|lost|skip|declin|0$|-).*")
_MORE_IS_BETTER = re.compile(r"score|point|pts|rat(e|ing)|star|vote|count|sold|sales|q(uanti)?ty")
_SLIPS = 0.02  # the share of other cells that a column of flags may have
_NEARLY_ALL = 0.9  # of the sets


def chosen_value(long: Long) -> Change:
    """The mark if the table shows it, a doubt if it does not, and nothing if none is needed."""
    column, name, given = long.marks, str(long.layout.chosen), long.layout.chosen_value
    if column is None:
        return {}, ""
    if given and (len(names(given)) > 1 or _share_with_one(long, long.chosen == 1) > 0.5):
        return {}, ""  # nothing speaks against the mark that was given
    are_flags = ~np.isnan(cells.flags(column))[~cells.is_missing(column)]
    if (~are_flags).sum() <= _SLIPS * len(are_flags):
        return {}, ""
    values = sorted(cells.labels(column).spellings, key=lambda x: (len(x), x))
    are_numbers = all(units.split(fold(x))[0] for x in values)
    shares = {x: _share_with_one(long, cells.among(column, [x])) for x in values[:20]}
    once = [x for x, share in shares.items() if share >= _NEARLY_ALL]
    likely = [x for x in values if not _NO.fullmatch(cells.plain(x))]
    if not are_numbers:
        likely = [x for x in likely if _YES.fullmatch(cells.plain(x))] or likely
    fitting = likely if len(likely) == 1 else [x for x in likely if x in once]

    may_be_codes = len(likely) == len(values) <= 3  # such as 1, 2 and 3 for yes, no and unsure
    several_numbers = are_numbers and len(likely) > 1
    if several_numbers and (_MORE_IS_BETTER.search(fold(name)) or not (fitting or may_be_codes)):
        return {}, (
            f"{name!r} looks like counts, shares or ratings, and not like a mark. Write a set for "
            "each single choice, or rewrite it as 1 for the best row of a set and 0 for the rest"
        )
    if given:
        return {}, ""
    if several_numbers and len(once) > 1:
        # Of 1 and 2 alone, either may mean yes. Of 0, 1 and 2, the first may mean neither.
        are_ranks = "rank" in fold(name) or len(values) > 2
        if are_ranks and cells.plain(once[0]) == "1":
            return _proposal(once[0], "is the best rank, and not the lowest score")
    elif len(fitting) == 1:
        return _proposal(fitting[0], "marks the chosen row")
    return {}, (
        f"The table does not show which of {listing(values, 6)} marks the chosen row, and the "
        "wrong one would teach the opposite. Name it with --chosen-value"
    )


def _proposal(value: str, meaning: str) -> Change:
    words = f"If {value!r:.40} {meaning}, pass {flag('chosen-value', value)}"
    return {"chosen_value": value}, words


def inverted(long: Long) -> bool:
    """Whether all rows but one are chosen in each set, as when the mark is on the rejected ones."""
    return _share_with_one(long, (long.chosen == 0) & ~long.outside) >= _NEARLY_ALL


def _share_with_one(long: Long, rows: Any) -> float:
    """The share of the sets that have exactly one of these rows."""
    sets = long.sets.codes[: len(rows)]  # rows for "none of these" may have been added since
    return float((np.bincount(sets, rows) == 1).mean())
