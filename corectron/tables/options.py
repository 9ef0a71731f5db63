"""What a caller tells the reader: which columns it wants, and how the file is written."""

from dataclasses import dataclass
from typing import Protocol


class Wanted(Protocol):
    """The columns that a caller is looking for."""

    @property
    def landmarks(self) -> list[str]:
        """The names by which the header is found."""

    @property
    def legacy(self) -> bool:
        """Whether to read as the first release did, which guessed less."""

    def may_use(self, column: object) -> bool:
        """False for a column that the caller cannot need, which then takes no memory."""


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    """Whatever is None is found from the file."""

    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
