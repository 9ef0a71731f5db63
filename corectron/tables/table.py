"""A table whose cells are not yet interpreted, and how messages quote what is in it."""

import shlex
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from corectron.tables.options import Wanted

TEXT = np.dtypes.StringDType()


def fold(text: object) -> str:
    """What is left of a name once letter case and stray spaces are set aside."""
    return " ".join(unicodedata.normalize("NFKC", str(text)).casefold().split())


class Refused(ValueError):
    """A refusal whose cause is known, so that neither more rows nor another flag would lift it."""


@dataclass
class Table:
    """Columns of stripped text, or of floats where the source had real numbers."""

    names: list[str]
    columns: dict[int, np.ndarray]  # by position; those that cannot be needed are left out
    rows: Any  # what a message calls each row: its line in a file, or its label in a DataFrame
    delimiter: str = ","  # a hint at the decimal mark; a workbook counts as having commas
    overlong: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # rows, by position
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    categorical: set[int] = field(default_factory=set)  # columns that are declared labels
    unreadable: dict[int, str] = field(default_factory=dict)  # the error to raise, by column
    used: set[int] = field(default_factory=set)  # the columns that have been asked for

    def find(self, name: str) -> int | None:
        """The position of a column. Letter case matters only where two columns differ by it."""
        matches = [i for i, own in enumerate(self.names) if fold(own) == fold(name)]
        if len(matches) > 1:
            matches = [i for i in matches if self.names[i] == name.strip()]
            if len(matches) != 1:
                raise ValueError(f"several columns are called {name!r}; rename all but one")
        return matches[0] if matches else None

    def __getitem__(self, name: str) -> np.ndarray:
        position = self.find(name)
        if position is None:
            hint = "; see --delimiter" if len(self.names) == 1 else ""
            raise ValueError(
                f"there is no column {name!r}. The columns are {listing(self.names)}{hint}"
            )
        if position in self.unreadable:
            raise ValueError(self.unreadable[position])
        self.used.add(position)
        return self.columns[position]

    def below(self, count: int) -> "Table":
        """A copy without the first rows, to be read afresh."""
        return replace(
            self,
            columns={j: column[count:] for j, column in self.columns.items()},
            rows=self.rows[count:],
            overlong=self.overlong[self.overlong >= count] - count,
            notes=list(self.notes),
            warnings=[],
            used=set(),
        )


def listing(values: Sequence[Any], most: int = 30) -> str:
    """Such as "'a', 'b' and 3 more"."""
    shown = ", ".join(f"{str(value)!r:.60}" for value in values[:most])
    return shown + (f" and {len(values) - most:,} more" if len(values) > most else "")


def flag(name: str, value: object) -> str:
    """A flag with its value, to be pasted into a shell. Control characters are escaped."""
    text = str(value)
    quoted = shlex.quote(text) if text.isprintable() else f"${text!r}"
    return f"--{name}{'=' if text.startswith('-') else ' '}{quoted}"


def from_frame(
    frame: pd.DataFrame, layout: Wanted, limit: int | None, in_file: bool = False
) -> Table:
    """The first `limit` rows, with every column; or all rows, with the columns that may be used.

    `in_file` says that pandas read the frame from a file, whose rows are then numbered from 1.
    """
    frame = frame.iloc[:limit]
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    rows = np.arange(1, len(frame) + 1) if in_file else frame.index
    frame = frame.reset_index(named) if named else frame
    table = Table([str(name).strip() for name in frame.columns], {}, rows)
    for j, (name, column) in enumerate(frame.items()):
        if not (limit or layout.may_use(name)):
            continue
        # A statistics program may label a few values of a number, such as 99 for "refused".
        if isinstance(column.dtype, pd.CategoricalDtype) and not (
            in_file and column.dtype.categories.inferred_type.startswith("mixed")
        ):
            table.categorical.add(j)
        # Only floats stay numbers. Integers become text, as they may be ids too long for a float.
        if column.dtype.kind == "f":
            table.columns[j] = column.to_numpy(float, na_value=np.nan)
        else:
            cells = column.astype(object).where(column.notna(), "").tolist()
            table.columns[j] = np.strings.strip(np.array(list(map(str, cells)), TEXT))
    return table
