"""Telling from a name such as price.beach, price1 or TRAIN_TT whose column it is.

The stem is the part of the name that says which feature it is: here price, price and TT.
"""

import re
from collections.abc import Sequence

from corectron.choices.layout import Layout
from corectron.tables.cells import key
from corectron.tables.table import fold

JOIN = r"[._ :\-]"
NUMBERED = re.compile(rf"([^\W\d]*{JOIN}?)0*(\d+)")  # such as alt1
Columns = dict[str, tuple[str, str]]  # by an item's key: its spelling, and its column
Matches = list[tuple[str, str]]  # an item's spelling, and its column


def columns_of(
    names: Sequence[str], stems: Sequence[str], expected: set[str], layout: Layout
) -> tuple[dict[str, Columns], list[str]]:
    """Each stem's column for each item, and the columns that look like one but are not taken.

    `expected` are the keys of the items that the answers, --codes or a saved model speak of.
    """
    separated: dict[str, Columns] = {}  # as in price.beach, or price1
    run_together: dict[str, Columns] = {}  # as in pbeach
    lookalikes = []
    for stem in stems:
        clear, unclear = _matches(stem, names, stems, expected)
        lookalikes += sorted(
            [name for _, name in clear] + [name for item, name in unclear if item.istitle()],
            key=names.index,
        )
        if not layout.legacy:
            if clear:
                clear = _renamed(clear, expected, layout.codes)
            else:
                unclear = _renamed(unclear, expected, layout.codes)
        separated[stem] = _by_item(stem, clear, expected, layout.legacy, len(stems) > 1)
        run_together[stem] = _by_item(stem, unclear, expected, layout.legacy, len(stems) > 1)

    # The stem p fits "person" as well as "pbeach". So such a column counts only if its item is
    # expected, has a clearly named column, or is found with every other stem too, as in cbeach.
    likely = expected.union(*separated.values())
    if len(stems) > 1:
        likely |= set.intersection(*map(set, run_together.values()))
    by_stem = {
        stem: {k: column for k, column in run_together[stem].items() if k in likely}
        | separated[stem]
        for stem in stems
    }
    taken = {name for found in by_stem.values() for _, name in found.values()}
    return by_stem, [name for name in dict.fromkeys(lookalikes) if name not in taken]


def _matches(
    stem: str, names: Sequence[str], stems: Sequence[str], expected: set[str]
) -> tuple[Matches, Matches]:
    """The columns in which the stem is clearly set off from an item, and those where it is not."""
    clear, unclear, s = Matches(), Matches(), re.escape(stem)
    for name in names:
        set_off = re.fullmatch(rf"{s}{JOIN}+(.+)|(.+?){JOIN}+{s}|{s}(\d+)", name, re.I)
        match = set_off or re.fullmatch(rf"{s}(.+)|(.+){s}", name, re.I)
        if not match or fold(name) in map(fold, stems):
            continue
        item = match[match.lastindex or 0]
        if key(item) in expected or not _claimed(name, item, stems):
            (clear if set_off else unclear).append((item, name))
    return clear, unclear


def _claimed(name: str, item: str, stems: Sequence[str]) -> bool:
    """Whether the column belongs to a longer stem, as cost_extra_bus does to cost_extra."""
    longer = [re.escape(stem) for stem in stems if len(stem) > len(name) - len(item)]
    return any(re.search(rf"^{stem}{JOIN}|{JOIN}{stem}$", name, re.I) for stem in longer)


def _renamed(matches: Matches, expected: set[str], codes: dict[str, str]) -> Matches:
    """Item 1 may be written 1, alt1, or as its code. Take the reading with most expected items."""
    as_written = [item for item, _ in matches]
    numbered = [NUMBERED.fullmatch(item) for item in as_written]
    readings = [as_written]
    for prefix in dict.fromkeys(match[1] for match in numbered if match):
        readings.append(
            [
                match[2] if match and match[1] == prefix else item
                for match, item in zip(numbered, as_written, strict=True)
            ]
        )
    by_code = {key(code): item for code, item in codes.items()}
    readings += [[by_code.get(key(item), item) for item in reading] for reading in readings]
    # A new reading must not make one item of two columns.
    distinct = [reading for reading in readings[1:] if len(set(map(key, reading))) == len(reading)]
    best = max([as_written, *distinct], key=lambda reading: len(expected & set(map(key, reading))))
    return [(item, name) for item, (_, name) in zip(best, matches, strict=True)]


def _by_item(
    stem: str, matches: Matches, expected: set[str], legacy: bool, has_other_stems: bool
) -> Columns:
    """The matches by their item's key, without those that hold another feature of a known item.

    So price_net.beach is left out, and is not the price of an item "net.beach". But beside
    price_rail, price_light_rail is kept if there is no price_light_bus, or if there are other
    stems, against which the item "light_rail" is checked later.
    """
    names, found = {fold(name) for _, name in matches}, Columns()
    for item, name in matches:
        words = re.split(rf"{JOIN}+|(?<=\D)(?=\d+$)", item)
        outer_word = words[-1] if name.endswith(item) else words[0]  # the farthest from the stem
        if key(item) not in expected and len(words) > 1 and key(outer_word) in expected:
            has_short_form = fold(name.replace(item, outer_word)) in names
            named_alike = [k for k in expected if fold(name).replace(fold(outer_word), k) in names]
            is_item = has_short_form and (has_other_stems or len(named_alike) == 1)
            if legacy or not is_item:
                continue
        if key(item) in found:
            _, earlier = found[key(item)]
            raise ValueError(f"both {earlier!r} and {name!r} hold {stem!r} of one item")
        found[key(item)] = (item, name)
    return found
