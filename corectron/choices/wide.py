"""Tables with one row per choice, and a column for each item and stem."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from corectron.choices import answers
from corectron.choices.layout import AVAILABILITY, Layout
from corectron.choices.long import NOT_AVAILABILITY, Long, id_columns, turned_off
from corectron.choices.stems import Columns, columns_of
from corectron.tables import cells
from corectron.tables.cells import Labels, key
from corectron.tables.table import TEXT, Table, flag, fold, listing


def from_wide(table: Table, layout: Layout, with_choice: bool, known: Iterable[str]) -> Long:
    """A row for each choice and item. `known` are the items that a saved model has met."""
    chosen, stems, known = str(layout.chosen), layout.features or [], set(known)
    # `chosen` is either a column of answers, or the stem of a flag for each item.
    has_answers = table.find(chosen) is not None
    column = cells.labels(table[chosen], layout.is_text(chosen)) if has_answers else None
    answer_parts = [answers.parts(x, layout) for x in column.spellings] if column else []
    distinct = list(dict.fromkeys(x for parts in answer_parts for x in parts))
    expected = known | set(map(key, layout.codes.values()))
    if layout.legacy:
        expected |= set(map(key, distinct))
    elif not layout.codes:
        expected |= {k for answer in distinct for k in answers.spellings_of(answer)}

    roles = set() if layout.legacy else set(map(fold, layout.landmarks))
    names = [name for name in table.names if fold(name) not in roles]
    by_stem, strays = columns_of(names, stems, expected, layout)
    items = {k: item for found in by_stem.values() for k, (item, _) in found.items()}
    for stem, found in by_stem.items():
        if not found and (table.find(stem) is None or not items):
            raise ValueError(_no_columns(table, stem, names))
    if with_choice and has_answers:
        if layout.chosen_value:
            raise ValueError(f"--chosen-value is for flags, but {chosen!r} names the chosen item")
        per_item = [found for found in by_stem.values() if found]
        whole = [item for k, item in items.items() if all(k in found for found in per_item)]
        answers.check(distinct, layout, items, whole, settled=bool(known))
    flags = {} if has_answers else _columns_of_stem(chosen, names, items, layout)
    offers = _availability(table, layout, names, items)
    if not layout.legacy:
        items = _real_items(table, layout, by_stem, items, expected | {*flags, *offers})
    if strays := [name for name in strays if name not in {c for _, c in offers.values()}]:
        table.notes.append(f"These are named like a feature, but of no item: {listing(strays)}.")

    long, keys = _empty_long(table, layout, items), list(items)
    if offered_by := [offers[k][1] for k in keys if k in offers]:
        long.offered_by, stem = offered_by, layout.available or "av"
        long.mark_available(stem, *_stacked(long, keys, stem, offers))
    for stem, found in by_stem.items():
        _add_feature(long, keys, stem, found)
    if with_choice:
        if flags.keys() & items:
            long.mark_chosen(chosen, *_stacked(long, keys, chosen, flags))
        else:
            _mark_answers(long, column or cells.labels(table[chosen]), items)
        if not known:
            _note_never_chosen(long, distinct, items)
    return long


def _no_columns(table: Table, stem: str, names: list[str]) -> str:
    """A stem that runs into the item's name, as in PAlpha, is found once the items are known."""
    joined = re.compile(rf"{re.escape(stem)}(.+)|(.+){re.escape(stem)}", re.I)
    items = [match[1] or match[2] for match in map(joined.fullmatch, names) if match]
    refusal = f"no columns are named like {stem}.ITEM, {stem}1 or ITEM_{stem}. "
    refusal += f"The columns are {listing(table.names)}"
    if len(items) > 1:
        refusal += f". If the items are among {listing(items)}, give each its answer with --codes"
        refusal += " ANSWER=ITEM,ANSWER=ITEM"
    return refusal


def _columns_of_stem(stem: str, names: list[str], items: dict[str, str], layout: Layout) -> Columns:
    by_stem, _ = columns_of(names, [stem], set(items), layout)
    return by_stem[stem]


def _empty_long(table: Table, layout: Layout, items: dict[str, str]) -> Long:
    """The sets and the items alone. All rows of the first item come before those of the second."""
    origin = np.tile(np.arange(len(table.rows)), len(items))
    codes = np.repeat(np.arange(len(items)), len(table.rows))
    parts = [cells.as_text(table[name]) for name in id_columns(table, layout)]
    ids: Any = parts[0] if parts else table.rows
    for part in parts[1:]:
        ids = ids + "/" + part
    return Long(table, layout, origin, Labels(origin, ids), Labels(codes, list(items.values())))


def _stacked(
    long: Long, keys: list[str], stem: str, found: Columns
) -> tuple[np.ndarray, np.ndarray]:
    """The stem's columns one below another, and whether each row's item has such a column."""
    long.headings[stem] = [found[k][1] if k in found else stem for k in keys]
    blank = np.full(len(long.table.rows), "", TEXT)
    parts = [long.table[found[k][1]] if k in found else blank for k in keys]
    if len({part.dtype for part in parts}) > 1:
        parts = [cells.as_text(part) for part in parts]
    return np.concatenate(parts), np.isin(keys, list(found))[long.items.codes]


def _add_feature(long: Long, keys: list[str], stem: str, found: Columns) -> None:
    if not found:  # one column serves all the items
        long.features[stem] = long.table[stem][long.origin]
        return
    long.features[stem], present = _stacked(long, keys, stem, found)
    if (absent := ~present & ~long.outside).any():
        long.absent[stem] = absent
        lacking = [long.items.spellings[code] for code in np.unique(long.items.codes[absent])]
        long.table.notes.append(
            f"There is no {stem!r} column for {listing(lacking)}; it counts as 0."
        )


def _mark_answers(long: Long, column: Labels, items: dict[str, str]) -> None:
    """Mark as chosen the items that each row's answer names."""
    layout, name = long.layout, str(long.layout.chosen)
    meant = [
        {answers.item_of(part, layout, items) for part in answers.parts(answer, layout)}
        for answer in column.spellings
    ]
    meant.append({None})  # for the code −1, of a blank answer
    codes = column.codes[long.origin]
    names_item = np.array([[k in keys for k in items] for keys in meant], float)
    long.chosen = names_item[codes, long.items.codes]
    wanted = f"one of the {'codes' if layout.codes else 'items'} "
    wanted += listing(list(layout.codes or items.values()))
    bad = np.array([None in keys for keys in meant])[codes]
    long.bad_cells(bad, name, long.table[name][long.origin], wanted)


def _real_items(
    table: Table,
    layout: Layout,
    by_stem: dict[str, Columns],
    items: dict[str, str],
    expected: set[str],
) -> dict[str, str]:
    """The items without false ones, such as "response" from a column response_time.

    If there are --codes, an item must have one. Otherwise an item that is not `expected` must have
    every stem that all the expected ones have.
    """
    if layout.codes:
        real = set(map(key, [*layout.codes.values(), layout.outside or ""]))
        why = "have no code in --codes"
    else:
        sure = expected & items.keys()
        usual = [found for found in by_stem.values() if sure and sure <= found.keys()]
        real = sure | {k for k in items if all(k in found for found in usual)}
        why = "lack a feature and were never chosen. To keep one, give every item a code in --codes"
    if not real & items.keys():
        raise ValueError(f"none of the items {listing(list(items.values()))} is in --codes")
    if strays := [item for k, item in items.items() if k not in real]:
        columns = [found[k][1] for found in by_stem.values() for k in found if k not in real]
        table.notes.append(
            f"Left out the items {listing(strays)}, of the columns {listing(columns)}, which {why}."
        )
    return {k: item for k, item in items.items() if k in real}


def _availability(table: Table, layout: Layout, names: list[str], items: dict[str, str]) -> Columns:
    """Each item's column of availability. Questions such a column if it fits no item."""
    if turned_off(table, layout):
        return {}
    usual = [stem for stem in AVAILABILITY if stem not in map(fold, layout.features or ())]
    offers, unmatched = Columns(), []
    for stem in [layout.available] if layout.available else usual:
        found = _columns_of_stem(stem, names, items, layout)
        unmatched += [name for k, (_, name) in found.items() if k not in items]
        if not (offers and layout.legacy):
            offers = {k: v for k, v in found.items() if k in items} | offers
    if layout.available and not offers:
        raise ValueError(f"no item has a column with the stem {layout.available!r} of --available")
    columns = {name: table.columns[table.names.index(name)] for name in unmatched}
    if flags := [n for n, column in columns.items() if np.isfinite(cells.flags(column)).all()]:
        doubt = f"{listing(flags)} may say what is on offer, but for none of the items "
        doubt += listing(list(items.values()))
        if not (offers or layout.legacy):
            numbers = [re.sub(r"\D", "", name) or "?" for name in flags]
            how = f"with {answers.codes_to_give(numbers, list(items.values()))}"
            raise ValueError(
                f"{doubt}. Say whose each is, {'by renaming it' if '?' in numbers else how}. "
                + NOT_AVAILABILITY
            )
        table.warnings.append(f"{doubt}, so were not used. Name each after its item.")
    return offers


def _note_never_chosen(long: Long, distinct: list[str], items: dict[str, str]) -> None:
    """An item that nobody chose may come from a stray column, as "paid" does from price_paid."""
    taken = np.bincount(long.items.codes, (long.chosen == 1) | long.outside)
    never = [item for item, times in zip(items.values(), taken, strict=True) if not times]
    if never and len(never) < len(items):
        meant = {x: answers.item_of(x, long.layout, items) for x in distinct}
        codes = {x: items[k] for x, k in meant.items() if k is not None and k in items}
        codes = codes or {item: item for item in items.values() if item not in never}
        keep = flag("codes", ",".join(map("=".join, sorted(codes.items()))))
        long.table.notes.append(
            f"Never chosen: {listing(never)}. If these are no items at all, pass {keep:.300}"
        )
