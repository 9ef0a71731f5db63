"""The column of a wide table that names the chosen item, or gives its code."""

import re

from corectron.choices.layout import Layout
from corectron.tables.cells import key, plain
from corectron.tables.table import flag, listing


def parts(answer: str, layout: Layout) -> list[str]:
    """With --several, an answer may be a list such as bus;car."""
    return re.split(r"\s*[,;|+]\s*", answer) if layout.several else [answer]


def spellings_of(answer: str) -> list[str]:
    """The keys that an answer may stand for, the likeliest first: choice1 may be item 1."""
    numbered = re.fullmatch(r"[^\W\d]+[ _]?(\d+)", answer)
    return [key(answer), plain(answer), *([numbered[1]] if numbered else ())]


def item_of(answer: str, layout: Layout, items: dict[str, str]) -> str | None:
    """The key of the item that is meant, if any is. `items` are spellings by key."""
    if layout.outside is not None and plain(answer) == plain(layout.outside):
        return key(str(layout.outside_item))
    keys = spellings_of(answer)
    if layout.codes:
        codes = {plain(code): key(item) for code, item in layout.codes.items()}
        by_name = not (layout.legacy or keys[1].isdigit())
        keys = [codes.get(keys[1], keys[0] if by_name else "")]
    outside = layout.outside_item and key(layout.outside_item)
    return next((k for k in keys if k in items or k == outside), None)


def check(
    answers: list[str], layout: Layout, items: dict[str, str], whole: list[str], settled: bool
) -> None:
    """Refuse answers that name no items, or might be off by one.

    `whole` are the items that have every stem. A saved model has `settled` what its codes mean.
    """
    shown = listing(list(items.values()))
    named = [item for item in layout.codes.values() if item != layout.outside_item]
    if unknown := [item for item in named if key(item) not in items]:
        raise ValueError(f"--codes names {listing(unknown)}, but the items are {shown}")
    answers = [x for x in answers if layout.outside is None or plain(x) != plain(layout.outside)]
    if layout.codes or not answers:
        return
    held = f"{layout.chosen!r} holds {listing(sorted(answers), 10)}, but the items are {shown}"
    numbers = {int(k) for x in answers if (k := plain(x)).isdecimal()}
    if own := sorted(int(k) for k in items if k.isdecimal()):
        up = own[0] not in numbers and (own[-1] + 1 in numbers or (own[0] == 0 and not settled))
        down = own[-1] not in numbers and own[0] - 1 in numbers
        if numbers and (down or (up and not layout.legacy)):
            step = -1 if down else 1
            codes = flag("codes", ",".join(f"{item + step}={item}" for item in own))
            same = flag("codes", ",".join(f"{item}={item}" for item in own))
            other = same if numbers <= set(own) else "--outside for an answer that is no item"
            raise ValueError(
                f"{held}, and item {own[-1] if down else own[0]} is never chosen. If the answers "
                f"count from {own[0] + step}, pass {codes} (if not, {other})"
            )
    if not any(item_of(answer, layout, items) for answer in answers):
        order = whole if len(whole) >= len(answers) else list(items.values())
        if len(answers) == len(order) or not numbers:
            ordered = sorted(map(plain, answers), key=lambda code: (len(code), code))
        else:
            start = int(0 not in numbers or len(order) in numbers)
            ordered = [str(start + i) for i in range(len(order))]
        example = ",".join(map("=".join, zip(ordered, order, strict=False)))
        raise ValueError(
            f"{held}, and the table does not say which is which. Say so with --codes; in the order "
            f"of the columns, that would be {flag('codes', example):.300}"
        )
