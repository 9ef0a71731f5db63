"""Tables with one row per choice, and columns such as price.beach, price1 or TRAIN_TT."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from corectron.choices import cells
from corectron.choices.cells import Labels, key
from corectron.choices.layout import AVAILABILITY, Layout, fold
from corectron.choices.long import Long
from corectron.choices.table import TEXT, Table, listing

_JOIN = r"[._ :\-]"
Columns = dict[str, tuple[str, str]]  # by an item's key: its spelling, and its column


def from_wide(table: Table, layout: Layout, with_choice: bool, known: Iterable[str]) -> Long:
    """`known` are the items that a saved model has met."""
    chosen, stems = str(layout.chosen), layout.features or []
    named = table.find(chosen) is not None
    answers = cells.labels(table[chosen], layout.is_text(chosen)) if named else None
    said = {*known, *layout.codes.values(), *(answers.spellings if answers else ())}
    by_stem = _columns(table.names, stems, set(map(key, said)))
    spellings = {k: item for found in by_stem.values() for k, (item, _) in found.items()}
    for stem, found in by_stem.items():
        if not found and (table.find(stem) is None or not spellings):
            raise ValueError(
                f"no columns are named like {stem}.ITEM, {stem}1 or ITEM_{stem}. "
                f"The columns are {listing(table.names)}"
            )
    count, keys = len(table.rows), list(spellings)
    origin, codes = np.tile(np.arange(count), len(keys)), np.repeat(np.arange(len(keys)), count)
    ids: Any = cells.as_text(table[layout.set]) if layout.set else table.rows
    long = Long(table, origin, Labels(origin, ids), Labels(codes, list(spellings.values())))
    long.named_sets = False

    def stacked(stem: str, found: Columns, filler: str) -> np.ndarray:
        long.headings[stem] = [found[k][1] if k in found else stem for k in keys]
        parts = [table[found[k][1]] if k in found else np.full(count, filler, TEXT) for k in keys]
        mixed = len({part.dtype for part in parts}) > 1
        return np.concatenate([cells.as_text(part) if mixed else part for part in parts])

    def of_items(stem: str) -> Columns:
        return {
            k: v for k, v in _columns(table.names, [stem], set(keys))[stem].items() if k in keys
        }

    usual = [stem for stem in AVAILABILITY if stem not in map(fold, stems) and of_items(stem)]
    if available := layout.available or next(iter(usual), None):
        if not (found := of_items(available)):
            raise ValueError(f"no item has a column with the stem {available!r} of --available")
        long.available = long.flags(available, stacked(available, found, "1")) == 1
        if not layout.available:
            used = listing([column for _, column in found.values()])
            table.notes.append(f"{used} were taken to say which items are available.")

    for stem, found in by_stem.items():
        long.features[stem] = stacked(stem, found, "") if found else table[stem][origin]
        if found and (lacking := [spellings[k] for k in keys if k not in found]):
            long.absent[stem] = ~np.isin(keys, list(found))[codes]
            table.notes.append(
                f"There is no {stem!r} column for {listing(lacking)}; it counts as 0."
            )

    if with_choice and answers is None and (found := of_items(chosen)):
        long.chosen = long.flags(chosen, stacked(chosen, found, "0"), long.available)
    elif with_choice:
        column = table[chosen]
        picks = _decode(answers or cells.labels(column), layout, spellings)[origin]
        long.chosen = (picks == codes).astype(float)
        wanted = f"one of the {'codes' if layout.codes else 'items'} "
        wanted += listing(list(layout.codes or spellings.values()))
        long.bad_cells(picks < 0, chosen, column[origin], wanted)
    return long


def _columns(names: Sequence[str], stems: Sequence[str], said: set[str]) -> dict[str, Columns]:
    """Each stem's column for each item. `said` are keys that may well be items."""
    joined: dict[str, Columns] = {}
    bare: dict[str, Columns] = {}
    for stem in stems:
        joined[stem], bare[stem] = {}, {}
        s = re.escape(stem)
        for name in names:
            clear = re.fullmatch(rf"{s}{_JOIN}+(.+)|(.+?){_JOIN}+{s}|{s}(\d+)", name, re.I)
            match = clear or re.fullmatch(rf"{s}(.+)|(.+){s}", name, re.I)
            if not match or fold(name) in map(fold, stems):
                continue
            item = match[match.lastindex or 0]
            if key(item) not in said and _has_longer_stem(name, item, stems, said):
                continue
            found = (joined if clear else bare)[stem]
            if key(item) in found:
                raise ValueError(
                    f"both {found[key(item)][1]!r} and {name!r} hold {stem!r} of one item"
                )
            found[key(item)] = (item, name)
    # In pbeach, only "beach" being an item, or cbeach being there too, shows that p is the stem.
    shared = set.intersection(*map(set, bare.values())) if len(stems) > 1 else set()
    likely = said | shared | {k for found in joined.values() for k in found}
    return {
        stem: {k: v for k, v in bare[stem].items() if k in likely} | joined[stem] for stem in stems
    }


def _has_longer_stem(name: str, item: str, stems: Sequence[str], said: set[str]) -> bool:
    """Whether this is like price_net.beach, which is not the price of an item "net.beach"."""
    words = re.split(rf"{_JOIN}+|(?<=\D)(?=\d+$)", item)
    at_the_far_end = words[-1] if name.endswith(item) else words[0]
    longer = [re.escape(stem) for stem in stems if len(stem) > len(name) - len(item)]
    claimed = any(re.search(rf"^{stem}{_JOIN}|{_JOIN}{stem}$", name, re.I) for stem in longer)
    return claimed or (len(words) > 1 and key(at_the_far_end) in said)


def _decode(answers: Labels, layout: Layout, spellings: dict[str, str]) -> np.ndarray:
    """The position of each row's chosen item, or −1."""
    position = {k: i for i, k in enumerate(spellings)}
    items = listing(list(spellings.values()))
    codes = {key(code): key(item) for code, item in layout.codes.items()}
    if unknown := [item for item in layout.codes.values() if key(item) not in position]:
        raise ValueError(f"--codes names {listing(unknown)}, but the items are {items}")

    def find(answer: str) -> int:
        if codes:
            return position.get(codes.get(key(answer), ""), -1)
        numbered = re.fullmatch(r"[^\W\d]+[ _]?(\d+)", answer)  # such as choice1
        return position.get(key(answer), position.get(numbered[1] if numbered else "", -1))

    found = [find(answer) for answer in answers.spellings]
    unchosen = set(position.values()) - set(found)
    # With answers 0 and 1 and items 1 and 2, the 1 may mean either.
    shifted = "0" in answers.spellings and "0" not in position and unchosen
    if not codes and found and (max(found) < 0 or shifted):
        example = ",".join(f"{i}={item}" for i, item in enumerate(spellings.values(), 1))
        raise ValueError(
            f"{layout.chosen!r} holds {listing(sorted(answers.spellings), 10)}, but the items are "
            f"{items}, and the table does not say which is which. Say so with --codes; counting "
            f"from 1 in the order of the columns, that would be --codes {example!r:.200}"
        )
    return np.array([*found, -1])[answers.codes]
