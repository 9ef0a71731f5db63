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
    """`known` are the items that a saved model has met."""
    chosen, stems, known = str(layout.chosen), layout.features or [], set(known)
    named = table.find(chosen) is not None
    column = cells.labels(table[chosen], layout.is_text(chosen)) if named else None
    given = [answers.parts(x, layout) for x in column.spellings] if column else []
    distinct = list(dict.fromkeys(x for each in given for x in each))
    said = known | set(map(key, layout.codes.values()))
    if layout.legacy:
        said |= set(map(key, distinct))
    elif not layout.codes:
        said |= {k for answer in distinct for k in answers.spellings_of(answer)}

    roles = set() if layout.legacy else set(map(fold, layout.landmarks))
    names = [name for name in table.names if fold(name) not in roles]
    by_stem, strays = columns_of(names, stems, said, layout)
    items = {k: item for found in by_stem.values() for k, (item, _) in found.items()}
    for stem, found in by_stem.items():
        if not found and (table.find(stem) is None or not items):
            raise ValueError(
                f"no columns are named like {stem}.ITEM, {stem}1 or ITEM_{stem}. "
                f"The columns are {listing(table.names)}"
            )
    if with_choice and named:
        if layout.chosen_value:
            raise ValueError(f"--chosen-value is for flags, but {chosen!r} names the chosen item")
        whole = [x for k, x in items.items() if all(k in own for own in by_stem.values() if own)]
        answers.check(distinct, layout, items, whole, settled=bool(known))
    flags = {} if named else columns_of(names, [chosen], set(items), layout)[0][chosen]
    offers = _availability(table, layout, names, items)
    if not layout.legacy:
        items = _real_items(table, layout, by_stem, items, said | {*flags, *offers})
    if strays := [name for name in strays if name not in {c for _, c in offers.values()}]:
        table.notes.append(f"These are named like a feature, but of no item: {listing(strays)}.")

    count, keys = len(table.rows), list(items)
    origin, codes = np.tile(np.arange(count), len(keys)), np.repeat(np.arange(len(keys)), count)
    parts = [cells.as_text(table[name]) for name in id_columns(table, layout)]
    ids: Any = parts[0] if parts else table.rows
    for part in parts[1:]:
        ids = ids + "/" + part
    long = Long(table, layout, origin, Labels(origin, ids), Labels(codes, list(items.values())))

    def stacked(stem: str, found: Columns) -> tuple[np.ndarray, np.ndarray]:
        """The stem's columns on end, and whether each row has one."""
        long.headings[stem] = [found[k][1] if k in found else stem for k in keys]
        parts = [table[found[k][1]] if k in found else np.full(count, "", TEXT) for k in keys]
        mixed = len({part.dtype for part in parts}) > 1
        column = np.concatenate([cells.as_text(part) if mixed else part for part in parts])
        return column, np.isin(keys, list(found))[codes]

    if offered_by := [offers[k][1] for k in keys if k in offers]:
        long.offered_by, stem = offered_by, layout.available or "av"
        long.mark_available(stem, *stacked(stem, offers))
    for stem, found in by_stem.items():
        if not found:
            long.features[stem] = table[stem][origin]
            continue
        long.features[stem], present = stacked(stem, found)
        if (absent := ~present & ~long.outside).any():
            long.absent[stem], lacking = absent, [items[keys[c]] for c in np.unique(codes[absent])]
            table.notes.append(
                f"There is no {stem!r} column for {listing(lacking)}; it counts as 0."
            )

    if with_choice and flags.keys() & items:
        long.mark_chosen(chosen, *stacked(chosen, flags))
    elif with_choice:
        own = (column or cells.labels(table[chosen])).codes[origin]
        meant = [{answers.item_of(x, layout, items) for x in each} for each in given] + [{None}]
        long.chosen = np.array([[k in each for k in keys] for each in meant], float)[own, codes]
        wanted = f"one of the {'codes' if layout.codes else 'items'} "
        wanted += listing(list(layout.codes or items.values()))
        bad = np.array([None in each for each in meant])[own]
        long.bad_cells(bad, chosen, table[chosen][origin], wanted)
    if long.chosen is not None and not known:
        _never_chosen(long, distinct, items)
    return long


def _real_items(
    table: Table, layout: Layout, by_stem: dict[str, Columns], items: dict[str, str], said: set[str]
) -> dict[str, str]:
    """Without the likes of "response" in response_time.

    With codes, an item must have one. Without, one that nothing else speaks of must have the stems
    that all the others have.
    """
    if layout.codes:
        real = set(map(key, [*layout.codes.values(), layout.outside or ""]))
        why = "have no code in --codes"
    else:
        sure = said & items.keys()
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
    if turned_off(table, layout):
        return {}
    usual = [stem for stem in AVAILABILITY if stem not in map(fold, layout.features or ())]
    offers, unmatched = Columns(), []
    for stem in [layout.available] if layout.available else usual:
        found = columns_of(names, [stem], set(items), layout)[0][stem]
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
            example = ",".join(map("=".join, zip(numbers, items.values(), strict=False)))
            how = f"with --codes, such as {flag('codes', example)}"
            raise ValueError(
                f"{doubt}. Say whose each is, {'by renaming it' if '?' in numbers else how}. "
                + NOT_AVAILABILITY
            )
        table.warnings.append(f"{doubt}, so were not used. Name each after its item.")
    return offers


def _never_chosen(long: Long, distinct: list[str], items: dict[str, str]) -> None:
    """Such an item may be a stray column, like price_paid."""
    taken = np.bincount(long.items.codes, (long.chosen == 1) | long.outside)
    never = [item for item, times in zip(items.values(), taken, strict=True) if not times]
    if never and len(never) < len(items):
        meant = {x: answers.item_of(x, long.layout, items) for x in distinct}
        codes = {x: items[k] for x, k in meant.items() if k is not None and k in items}
        codes = codes or {item: item for item in items.values() if item not in never}
        keep = flag("codes", ",".join(map("=".join, sorted(codes.items()))))
        long.table.notes.append(
            f"Never chosen: {listing(never)}. To leave out what is no item, pass {keep:.300}"
        )
