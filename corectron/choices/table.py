"""A table before anything is made of its cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from corectron.choices.layout import Layout, fold

TEXT = np.dtypes.StringDType()


@dataclass
class Table:
    """Columns of stripped text, or of floats where the source had real numbers."""

    names: list[str]
    columns: dict[int, np.ndarray]  # by position; those that cannot be needed are left out
    rows: Any  # what a message calls each row: its line in a file, or its label in a DataFrame
    delimiter: str = ","  # a hint at the decimal mark; a workbook counts as having commas
    overlong: np.ndarray = field(default_factory=lambda: np.empty(0, int))  # positions of rows
    notes: list[str] = field(default_factory=list)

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
        return self.columns[position]


def listing(values: Sequence[Any], most: int = 30) -> str:
    shown = ", ".join(f"{str(value)!r:.60}" for value in values[:most])
    return shown + (f" and {len(values) - most:,} more" if len(values) > most else "")


def from_frame(frame: pd.DataFrame, layout: Layout, limit: int | None) -> Table:
    frame = frame.iloc[:limit]
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    rows, frame = frame.index, frame.reset_index(named) if named else frame
    columns = {}
    for j, (name, column) in enumerate(frame.items()):
        if not layout.may_use(name):
            continue
        # Whole numbers may be ids too long for a float.
        if column.dtype.kind == "f":
            columns[j] = column.to_numpy(float, na_value=np.nan)
        else:
            cells = column.astype(object).where(column.notna(), "").to_numpy()
            columns[j] = np.strings.strip(cells.astype(TEXT))
    return Table([str(name).strip() for name in frame.columns], columns, rows)
