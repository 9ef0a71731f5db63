"""Opening an edge file or a trip file, and saying what of it was not used."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise

import pandas as pd

from corectron.experiments.writing.parameters import ParameterError
from corectron.experiments.writing.wording import listed, verbatim
from corectron.tables.files import read_text_table
from corectron.tables.table import fold, listing

Path = str | os.PathLike[str]

WHOLE_LINES = "\x1f"  # a delimiter that no file has, so that each line is one cell
PLAIN_PROSE = re.compile(r"[A-Za-z][A-Za-z\d ,;()-]*\.?")  # nothing in it can be markup
TOO_MANY_CELLS = (
    "more cells than the header; name every column, and put in quotes any cell that holds the "
    "delimiter"
)


@contextmanager
def blaming(parameter: str) -> Iterator[None]:
    """Any refusal inside names the notebook's parameter that gave the file."""
    try:
        yield
    except (ValueError, OSError) as error:
        raise ParameterError(f"{parameter}: {_reworded(str(error))}") from None


def read_table(
    path: Path, wanted: Sequence[Sequence[str]], encoding: str, advice: str
) -> tuple[pd.DataFrame, list[str]]:
    """The file, and the first of the `wanted` sets of columns that it has.

    If it has none, the refusal lists the columns that it does have, and ends with `advice`.
    """
    errors = []
    for columns in wanted:
        try:
            return _read(path, columns, encoding), list(columns)
        except ValueError as error:
            errors.append(str(error))
    lines = list(_lines(path, encoding).values())
    header = _header(lines)
    # The table reader tries neither spaces, nor a lone column whose cells hold commas.
    for columns in wanted:
        spaced = set(map(fold, columns)) <= set(map(fold, header))
        with suppress(ValueError):
            return _read(path, columns, encoding, " " if spaced else WHOLE_LINES), list(columns)
    if others := [error for error in errors if not re.search("no column|no rows", error)]:
        raise ValueError(others[0])
    if len(lines) < 2:
        raise ValueError("the file has no rows below a header")
    has = f"its columns are {listing(header)}" if header else f"it begins with {lines[0]!r:.60}"
    names = ", or ".join(" and ".join(map(repr, columns)) for columns in wanted)
    raise ValueError(f"{has}. The header needs {names}. {advice}")


def columns_named(table: pd.DataFrame, names: Sequence[str]) -> Iterator[str]:
    """The columns that have one of these names, in their order: `Link ID` is `link_id`."""
    for name in names:
        found = [own for own in table.columns if _letters(own) == _letters(name)]
        if len(found) > 1:
            raise ValueError(f"several columns are called {name!r}; rename all but one")
        yield from found


def words(name: str) -> list[str]:
    """The words of a column's name: `oneWay_flag` has one, way and flag."""
    return re.findall(r"[^\W_]+", fold(re.sub("(?<=[a-z])(?=[A-Z])", " ", name)))


def unused_columns(table: pd.DataFrame, used: Iterable[str | None]) -> list[tuple[str, list[str]]]:
    """The name and the cells of each other column, but for those that have neither."""
    columns = [(str(name), column.tolist()) for name, column in table.items() if name not in used]
    return [(name, cells) for name, cells in columns if name or any(cells)]


def lines_above(table: pd.DataFrame, path: Path, encoding: str) -> list[str]:
    """What stands above the header, such as a title or a format's own settings."""
    if table.index[0] <= 2:
        return []
    return [line for row, line in _lines(path, encoding).items() if row < table.index[0]][:-1]


def reading_notes(table: pd.DataFrame, above: list[str], unused: list[str], file: str) -> list[str]:
    """Markdown on how a file was read, and on the lines and columns that were left out."""
    # The reader's own notes may quote a user's text, such as the name of a sheet.
    notes = [_reworded(note) for note in table.attrs["notes"]]
    notes = [note if PLAIN_PROSE.fullmatch(note) else verbatim(note) for note in notes]
    if above:
        shown = [verbatim(line[:80]) for line in above[:8]] + ["more"] * (len(above) > 8)
        notes.append(f"What stands above the header of {file} was not used: {listed(shown)}.")
    if unused:
        shown = [verbatim(name) if name else "one with no name" for name in unused]
        subject = "This column of {} was" if len(unused) == 1 else "These columns of {} were"
        notes.append(f"{subject.format(file)} not used: {listed(shown)}.")
    return notes


def warning(text: str) -> str:
    return f"**Warning:** {text}"


def _reworded(message: str) -> str:
    """The table reader speaks of the flags of `replay`, and a notebook has parameters."""
    message = message.replace("name one with --sheet", "save the right one as a file of its own")
    message = message.replace("more cells than the header", TOO_MANY_CELLS)
    return message.replace("--encoding", "-p encoding")


def _letters(name: str) -> str:
    return "".join(words(name))


def _read(
    path: Path, columns: Sequence[str], encoding: str, delimiter: str | None = None
) -> pd.DataFrame:
    table = read_text_table(path, columns, encoding=encoding or None, delimiter=delimiter)
    # A mark that opens the header, and has no cell in the rows, moves every name by a column.
    mark, first, last = table.columns[0], table.iloc[:, 0], table.iloc[:, -1]
    short = any("fewer cells" in note for note in table.attrs["notes"])
    could_name_row_numbers = mark in ("", "#") and not short
    if not words(mark) and first.ne("").all() and last.eq("").all() and not could_name_row_numbers:
        raise ValueError(
            f"the header begins with {mark!r} and has more cells than the rows, so its names may "
            "stand over the wrong columns. Delete its first cell, or give the rows one to match"
        )
    return table


def _lines(path: Path, encoding: str) -> dict[int, str]:
    """The first lines that are not blank, by their numbers. A sheet's cells are joined by tabs."""
    with suppress(ValueError):
        table = read_text_table(path, [], encoding=encoding or None, delimiter=WHOLE_LINES)
        below = table.head(200).itertuples()
        rows = {0: list(table.columns)} | {row: cells for row, *cells in below}
        return {row: "\t".join(cells).strip() for row, cells in rows.items()}
    return {}


def _header(lines: list[str]) -> list[str]:
    """The cells of the first line that holds no number, and splits as the next line does."""
    for line, below in pairwise(lines):
        for delimiter in ("\t", ";", ",", r"\|", " +"):
            names = [cell.strip(' "') for cell in re.split(delimiter, line) if words(cell)]
            cells = re.split(delimiter, re.sub('"[^"]*"', "quoted", below))
            numbers = any(re.fullmatch(r"[-+\d.,]+", name) for name in names)
            spaces_part_words = delimiter == " +" and re.search("[\t;,|<]", line + below)
            fits = min(len(names), len(cells)) > 1 and 0 <= len(cells) - len(names) <= 2
            if fits and not numbers and not spaces_part_words:
                return names
    return []
