"""The column of a wide table that names the chosen item, or gives its code."""

import re
from string import ascii_lowercase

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
    candidates = spellings_of(answer)
    if layout.codes:
        codes = {plain(code): key(item) for code, item in layout.codes.items()}
        if plain(answer) in codes:
            candidates = [codes[plain(answer)]]
        elif layout.legacy or plain(answer).isdigit():  # a code that --codes does not explain
            return None
        else:
            candidates = [key(answer)]
    outside = layout.outside_item and key(layout.outside_item)
    return next((k for k in candidates if k in items or k == outside), None)


def check(
    answers: list[str], layout: Layout, items: dict[str, str], whole: list[str], settled: bool
) -> None:
    """Refuse answers that name no items, or that may be off by one from the items' numbers.

    `whole` are the items that have a column for every stem. `settled` is true under a saved model,
    whose first table has shown what the answers mean.
    """
    shown = listing(list(items.values()))
    named = [item for item in layout.codes.values() if item != layout.outside_item]
    if unknown := [item for item in named if key(item) not in items]:
        raise ValueError(f"--codes names {listing(unknown)}, but the items are {shown}")
    answers = [x for x in answers if layout.outside is None or plain(x) != plain(layout.outside)]
    if layout.codes or not answers:
        return
    mismatch = f"{layout.chosen!r} holds {listing(sorted(answers), 10)}, but the items are {shown}"
    numbers = {int(plain(x)) for x in answers if plain(x).isdecimal()}
    item_numbers = sorted(int(k) for k in items if k.isdecimal())
    # With two items, 0 and 1 may also say whether the first was chosen.
    may_be_flags = numbers == {0, 1} and len(whole) == 2 and item_numbers != [0, 1]
    shift = _likely_shift(numbers, item_numbers, layout, settled)
    if shift and not may_be_flags:
        shifted = flag("codes", ",".join(f"{item + shift}={item}" for item in item_numbers))
        if numbers <= set(item_numbers):
            otherwise = flag("codes", ",".join(f"{item}={item}" for item in item_numbers))
        else:
            otherwise = "--outside for an answer that is no item"
        unchosen = item_numbers[0] if shift > 0 else item_numbers[-1]
        raise ValueError(
            f"{mismatch}, and item {unchosen} is never chosen. If the answers count from "
            f"{item_numbers[0] + shift}, pass {shifted} (if not, {otherwise})"
        )
    if shift or not any(item_of(answer, layout, items) for answer in answers):
        order = whole if len(whole) >= len(answers) else list(items.values())
        raise ValueError(
            f"{mismatch}, and the table does not say which is which. Say so with "
            + codes_to_give(answers, [] if may_be_flags else order)
        )


def _likely_shift(answers: set[int], items: list[int], layout: Layout, settled: bool) -> int:
    """1 if the answers seem to count from one above the items, −1 if from one below, or else 0."""
    if not answers or not items:
        return 0
    lowest, highest = items[0], items[-1]
    if highest not in answers and lowest - 1 in answers:
        return -1
    if layout.legacy or lowest in answers:
        return 0
    if highest + 1 in answers or (lowest == 0 and not settled):
        return 1
    return 0


def codes_to_give(codes: list[str], items: list[str]) -> str:
    """The flag --codes, with blanks unless both sides are in an order, as 1, 2, 3 and A, B, C are.

    The order of the columns is no guide, and a wrong pairing gives wrong weights without a sign.
    """
    codes, items = (sorted(side, key=lambda x: (len(x), key(x))) for side in (codes, items))
    if len(codes) == len(items) and _in_order(codes) and _in_order(items):
        pairs = ",".join(map("=".join, zip(codes, items, strict=True)))
        return f"--codes; if they are in the same order, that is {flag('codes', pairs):.300}"
    return flag("codes", ",".join(f"{code}=ITEM" for code in codes[:30]))


def _in_order(labels: list[str]) -> bool:
    keys = list(map(plain, labels))
    return all(map(str.isdecimal, keys)) or keys == list(ascii_lowercase[: len(keys)])
