"""Signs that an edge file means something other than what was read. Each yields Markdown."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from corectron._support.checks import Array
from corectron.experiments.road_files.opening import words
from corectron.experiments.writing.wording import count, listed, verbatim
from corectron.oracles.edges import Edges
from corectron.tables import cells

DIRECTION_NAME = re.compile(
    r"(one|two|2|both) ?way|direct|revers|backward|forward|richtung|einbahn|sentido"
    r"|\bdir|dir\b|\b(rev|rcost|bwd|fwd|ba|tf|sens)\b"
)
DIRECTION_CODES = {"-1", "ft", "tf", "both", "forward", "backward", "oneway", "one-way", "two-way"}
TOTAL = re.compile(r"(grand |sub)?(totals?|totale|sum|summe|gesamt|somme|mean|average|合计):?")
ROUNDED = re.compile(r"[+-]?\d([.,]\d+e\+?|e\+)\d+")  # 1.23457e+10, but not the name 1e5


def about_directions(unused: list[tuple[str, list[str]]], two_way: bool) -> Iterator[str]:
    def looks_like_one(name: str, column: list[str]) -> bool:
        values = set(map(cells.plain, set(column)))
        coded = len(values) <= 4 and not values.isdisjoint(DIRECTION_CODES)
        return coded or bool(DIRECTION_NAME.search(" ".join(words(name))))

    if names := [verbatim(name) for name, column in unused if looks_like_one(name, column)]:
        read = "a two-way street" if two_way else "one-way, from its first junction to its second"
        yield (
            f"{listed(names)} may give the direction of travel, but every row was read as {read}. "
            "The routes are right only if that is so. If not, give the file one row for each "
            "direction that may be driven, and leave `two_way` off."
        )


def about_zones(lines_above: list[str]) -> Iterator[str]:
    if any(re.search("zone|centroid|thru", line.lower()) for line in lines_above):
        yield (
            "the file speaks of zones, but here a route may pass through every junction. To keep "
            "routes out of a zone, give it one name where edges leave it and another where they "
            "enter."
        )


def about_junctions(spellings: list[str]) -> Iterator[str]:
    """Two junctions may have become one, or one may have become two."""
    names = list(dict.fromkeys(spellings))
    long = [name for name in names if name.isdigit() and len(name) > 15]
    rounded = [name for name in names if ROUNDED.fullmatch(name.lower())]
    if not rounded and not any(name[15:].strip("0") for name in long):  # a spreadsheet keeps 15
        rounded = long
    if rounded:
        yield (
            f"the junction {verbatim(rounded[0])} looks like a long id that was rounded, so "
            "several junctions may have become one. Export the file again with its ids as text."
        )
    by_key: dict[str, str] = {}
    by_number: dict[str, str] = {}
    merged, parted = [], []
    for name in names:
        other = by_key.setdefault(cells.key(name), name)
        if other != name and other.lower() == name.lower():
            merged.append(f"{verbatim(other)} and {verbatim(name)}")
        if name.isdigit() and (other := by_number.setdefault(name.lstrip("0"), name)) != name:
            parted.append(f"{verbatim(other)} and {verbatim(name)}")
    if merged:
        yield f"names that differ only in letter case, as {merged[0]} do, are one junction here."
    if parted:
        yield f"names that differ only in leading zeros, as {parted[0]} do, are two junctions here."


def about_rows(table: pd.DataFrame, ends: tuple[str, str], lengths: Array) -> Iterator[str]:
    """A total or a second header may have been read as an edge."""
    suspect = np.zeros(len(table), bool)
    for _, column in table.items():
        named = column.map(lambda cell: bool(TOTAL.fullmatch(cell.lower()))).to_numpy(bool)
        if named.sum() == 1 or named.mean() < 0.25:  # otherwise the word is an ordinary value
            suspect |= named
    suspect |= np.all([table[name].str.lower() == name.lower() for name in ends], axis=0)
    if len(lengths) > 4:  # among fewer, one length is often the sum of the others by chance
        suspect |= np.isclose(lengths, lengths.sum() / 2, rtol=1e-4, atol=0)
    if suspect.any():
        yield (
            f"row {table.index[suspect.argmax()]} looks like a total or a heading, but was read "
            "as an edge. Delete it if it is none."
        )


def about_connections(edges: list[tuple[str, str]], two_way: bool) -> Iterator[str]:
    """The wrong columns, or the wrong `two_way`, show in how the edges hang together."""
    streets = {(a, b) for a, b in edges if a != b}
    returning = sum((b, a) in streets for a, b in streets)
    if two_way and 2 * returning > len(streets):
        yield (
            "most streets already have a row for each direction, so `two_way` doubles them and "
            "opens any one-way street. Leave it off."
        )
    graph = Edges(edges, directed=not two_way)
    size = len(graph.nodes)
    links = csr_array((np.ones(len(edges)), tuple(graph.ends.T.astype(np.int32))), (size, size))
    largest = np.bincount(connected_components(links, not two_way, "strong")[1]).max()
    if size >= 10 and 2 * largest < size:  # a small example is often a one-way chain
        question = "" if two_way else " If each row is a two-way street, set `two_way`."
        yield (
            f"no part of the network in which every junction can reach every other has more than "
            f"{largest:,} of its {count(size, 'junction')}. Check the columns of the two ends."
            + question
        )
