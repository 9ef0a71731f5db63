"""Telling from a name such as price.beach, price1 or TRAIN_TT whose column it is."""

import re
from collections.abc import Sequence

from corectron.choices.layout import Layout
from corectron.tables.cells import key
from corectron.tables.table import fold

JOIN = r"[._ :\-]"
NUMBERED = re.compile(rf"([^\W\d]*{JOIN}?)0*(\d+)")  # such as alt1
Columns = dict[str, tuple[str, str]]  # by an item's key: its spelling, and its column


def columns_of(
    names: Sequence[str], stems: Sequence[str], said: set[str], layout: Layout
) -> tuple[dict[str, Columns], list[str]]:
    """Each stem's column for each item, and the columns that look like one but are not taken.

    `said` are keys that may well be items.
    """
    joined: dict[str, Columns] = {}
    bare: dict[str, Columns] = {}
    alike = []
    for stem in stems:
        matches: dict[bool, list[tuple[str, str]]] = {True: [], False: []}
        s = re.escape(stem)
        for name in names:
            clear = re.fullmatch(rf"{s}{JOIN}+(.+)|(.+?){JOIN}+{s}|{s}(\d+)", name, re.I)
            match = clear or re.fullmatch(rf"{s}(.+)|(.+){s}", name, re.I)
            if match and fold(name) not in map(fold, stems):
                item = match[match.lastindex or 0]
                if key(item) in said or not _claimed(name, item, stems):
                    matches[bool(clear)].append((item, name))
                    alike += [name] * bool(clear or item.istitle())
        if not layout.legacy:
            usual = bool(matches[True])
            matches[usual] = _renamed(matches[usual], said, layout.codes)
        joined[stem], bare[stem] = (
            _by_item(stem, matches[clearly], said, layout.legacy, len(stems) > 1)
            for clearly in (True, False)
        )
    # In pbeach, only "beach" being an item, or cbeach being there too, shows that p is the stem.
    shared = set.intersection(*map(set, bare.values())) if len(stems) > 1 else set()
    likely = said | shared | {k for found in joined.values() for k in found}
    by_stem = {s: {k: v for k, v in bare[s].items() if k in likely} | joined[s] for s in stems}
    taken = {name for found in by_stem.values() for _, name in found.values()}
    return by_stem, [name for name in dict.fromkeys(alike) if name not in taken]


def _claimed(name: str, item: str, stems: Sequence[str]) -> bool:
    """Whether the column belongs to a longer stem, as cost_extra_bus does to cost_extra."""
    longer = [re.escape(stem) for stem in stems if len(stem) > len(name) - len(item)]
    return any(re.search(rf"^{stem}{JOIN}|{JOIN}{stem}$", name, re.I) for stem in longer)


def _renamed(
    matches: list[tuple[str, str]], said: set[str], codes: dict[str, str]
) -> list[tuple[str, str]]:
    """Item 1 may be written 1, alt1, or as its code. Takes the way that names the most items."""
    items = [item for item, _ in matches]
    numbered = [NUMBERED.fullmatch(item) for item in items]
    ways = [items] + [
        [n[2] if n and n[1] == word else item for n, item in zip(numbered, items, strict=True)]
        for word in dict.fromkeys(n[1] for n in numbered if n)
    ]
    by_code = {key(code): item for code, item in codes.items()}
    ways += [[by_code.get(key(item), item) for item in way] for way in ways]
    ways = [way for way in ways if way is items or len(set(map(key, way))) == len(way)]
    best = max(ways, key=lambda way: len(said & set(map(key, way))))
    return [(item, name) for item, (_, name) in zip(best, matches, strict=True)]


def _by_item(
    stem: str, matches: list[tuple[str, str]], said: set[str], legacy: bool, backed: bool
) -> Columns:
    """Leaves out the likes of price_net.beach, which is not the price of an item "net.beach".

    But price_light_rail beside price_rail is an item's, if other stems can show that it is
    (`backed`), or there is no price_light_bus.
    """
    names, found = {fold(name) for _, name in matches}, Columns()
    for item, name in matches:
        words = re.split(rf"{JOIN}+|(?<=\D)(?=\d+$)", item)
        far_end = words[-1] if name.endswith(item) else words[0]
        if key(item) not in said and len(words) > 1 and key(far_end) in said:
            twins = [k for k in said if fold(name).replace(fold(far_end), k) in names]
            sibling = fold(name.replace(item, far_end)) in names
            if legacy or not (sibling and (backed or len(twins) == 1)):
                continue
        if key(item) in found:
            raise ValueError(f"both {found[key(item)][1]!r} and {name!r} hold {stem!r} of one item")
        found[key(item)] = (item, name)
    return found
