"""What a user says about a table: which columns mean what, and how to read it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from corectron.tables.options import FileOptions
from corectron.tables.table import fold

AVAILABILITY = ("av", "avail", "available", "availability")  # recognised without being named


def names(value: Any) -> list[str]:
    """A list of names, from a list, a number or text with commas, each name once."""
    single = isinstance(value, str) or not isinstance(value, Iterable)
    listed = str(value).split(",") if single else value
    return list(dict.fromkeys(str(name).strip() for name in listed if str(name).strip()))


@dataclass(frozen=True)
class Layout:
    """The arguments of `replay` that describe the table. A saved model keeps them."""

    chosen: str | None = None
    set: str | None = None
    item: str | None = None
    features: list[str] | None = None
    wide: bool = False
    available: str | None = None
    text: list[str] = field(default_factory=list)
    codes: dict[str, str] = field(default_factory=dict)
    chosen_value: str | None = None
    outside: str | None = None
    several: bool = False
    context: list[str] = field(default_factory=list)
    missing: list[str] = field(default_factory=list)
    decimal: str | None = None  # as given when the model was made; a later file may overrule it
    legacy: bool = False  # read as the first release did, for a model saved in format 1

    def __post_init__(self) -> None:
        if not self.chosen:
            raise ValueError("--chosen is needed: the column that marks the choice")
        if self.wide and not self.features:
            raise ValueError("--wide needs --features: the stems, such as price for price.beach")
        if self.wide and self.item:
            raise ValueError("--wide takes no --item: the items are in the columns' names")
        if not self.wide and not self.set:
            raise ValueError(
                "--set and --item are needed (--set alone if the items have no names), or --wide "
                "for one row per choice"
            )
        if self.context and not self.labelled:
            raise ValueError("--context needs --item, as it learns a weight for each item")
        if self.codes and not self.wide:
            raise ValueError("--codes is for --wide tables only")

    @property
    def labelled(self) -> bool:
        """Whether the items have names."""
        return self.wide or bool(self.item)

    @property
    def outside_item(self) -> str | None:
        """The name of "none of these", which `outside` may give by its code."""
        return None if self.outside is None else self.codes.get(self.outside, self.outside)

    @property
    def landmarks(self) -> list[str]:
        """Names by which to find the header."""
        roles = (self.chosen, self.set, self.item, *names(self.set or ""))
        return [name for name in (*roles, *(self.features or ()), *self.context) if name]

    def may_use(self, column: object) -> bool:
        """False for a column that cannot be a part of this layout, so need not be kept."""
        parts = (*self.landmarks, self.available or "av")
        return self.features is None or any(fold(part) in fold(column) for part in parts)

    def is_text(self, name: str | None) -> bool:
        return fold(name) in map(fold, self.text)


@dataclass(frozen=True)
class Reading(FileOptions):
    """The arguments of `replay` that concern one file."""

    skip_bad: bool = False
    max_levels: int | None = None
    decimal: str | None = None


def parse_codes(codes: str | Mapping[object, object]) -> dict[str, str]:
    if not isinstance(codes, str):
        return {str(code): str(item) for code, item in codes.items()}
    pairs = [[side.strip() for side in pair.split("=")] for pair in names(codes)]
    found = {pair[0]: pair[1] for pair in pairs if len(pair) == 2 and all(pair)}
    if len(found) < len(pairs):
        raise ValueError(f"--codes must be like 1=TRAIN,2=CAR, with each code once; got {codes!r}")
    return found


def settings(**given: Any) -> dict[str, Any]:
    """The fields of a `Layout`, from arguments as people give them. Leaves out any that is None."""
    fields: dict[str, Any] = {}
    for name, value in given.items():
        if value is None:
            continue
        if name in ("features", "text", "context", "missing"):
            fields[name] = names(value)
        elif name in ("wide", "several"):
            fields[name] = bool(value)
        elif name == "codes":
            fields[name] = parse_codes(value)
        elif isinstance(value, list | tuple):
            fields[name] = ",".join(map(str, value))
        else:
            fields[name] = str(value)
    return fields
