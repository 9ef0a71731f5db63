"""What `corectron replay` and `corectron recommend` print and write."""

import csv
import json
import re
import sys
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from corectron import load
from corectron._support.files import atomically
from corectron.choices.model import ChoiceModel
from corectron.choices.replaying import replay
from corectron.choices.report import printable


def replay_command(
    file: Path, model: Path | None, save: Path | None, as_json: bool, **options: Any
) -> None:
    if save and save.exists() and file.exists() and save.samefile(file):
        raise ValueError(f"--save would overwrite the data in {file}")
    with atomically(save) if save else nullcontext() as draft:  # a bad path fails before the work
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # printed below
            report = replay(file, model=_load(model) if model else None, **options)
        if draft:
            report.model.save(draft)
    _tell(report.warnings, report.notes if as_json else [])
    _show(json.dumps(report.to_dict(), indent=2) if as_json else str(report))


def recommend_command(file: Path, model: Path, as_json: bool, **options: Any) -> None:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        advice = _load(model).recommend(file, **options)
    _tell(advice.attrs["warnings"], advice.attrs["notes"])
    pairs = [(str(set_), item) for set_, item in advice.itertuples(index=False)]
    if as_json:
        _show(json.dumps([{"set": set_, "item": item} for set_, item in pairs]))
    else:
        rows = [("set", "item"), *(map(_inert, pair) for pair in pairs)]
        csv.writer(sys.stdout, lineterminator="\n").writerows(rows)


def _load(path: Path) -> ChoiceModel:
    model = load(path)
    if not isinstance(model, ChoiceModel):
        raise ValueError(f"{path} holds a bare {type(model).__name__}, not a model from replay")
    return model


def _tell(alarms: list[str], notes: list[str]) -> None:
    for line in [f"warning: {alarm}" for alarm in alarms] + notes:
        print(f"corectron: {printable(line)}", file=sys.stderr)


def _show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def _inert(cell: str) -> str:
    """A spreadsheet must not take a name for a formula."""
    return "'" * bool(re.match(r"[=@]|[+-](?![\d.]+$)", cell)) + printable(cell)
