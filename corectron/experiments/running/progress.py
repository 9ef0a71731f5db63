"""Counting finished work, for a terminal or for the command that is running the notebook."""

import os
from collections.abc import Collection, Iterator
from typing import Any

from tqdm import tqdm

MIME = "application/x.corectron-progress+json"
LISTENING = "CORECTRON_PROGRESS"  # set by a command that runs a notebook and shows its progress


class _Relayed(tqdm):
    """Sends its count to the command that runs the notebook, which shows it in the terminal."""

    def display(self, *_: Any, **__: Any) -> None:
        from IPython.display import display

        display({MIME: {"done": self.n, "total": self.total}}, raw=True)


def bar(total: int, initial: int = 0, visible: bool = False) -> tqdm:
    """A context with `update()`. In a notebook it leaves nothing on the page."""
    if os.environ.get(LISTENING) and not visible:
        return _Relayed(total=total, initial=initial, leave=False, mininterval=0.5, miniters=1)
    return tqdm(total=total, initial=initial, unit="run", disable=not visible)


def counted(items: Collection[Any]) -> Iterator[Any]:
    """The items for a loop, each of which counts as finished when the loop asks for the next."""
    with bar(len(items)) as progress:
        for item in items:
            yield item
            progress.update()
