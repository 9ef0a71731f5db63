"""What `corectron replay` and `corectron recommend` print and write."""

import csv
import io
import json
import re
import sys
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from corectron import load
from corectron._support.files import as_text_cell, atomically
from corectron.choices.model import ChoiceModel
from corectron.choices.replaying import replay
from corectron.choices.report import printable
from corectron.tables.table import listing

_TERMINAL_CONTROL = re.compile(r"(?!\t|\r?\n)[\x00-\x1f\x7f-\x9f]")


def replay_command(
    file: Path, model: Path | None, save: Path | None, as_json: bool, **options: Any
) -> None:
    if save and save.exists() and file.exists() and save.samefile(file):
        raise ValueError(f"--save would overwrite the data in {file}")
    # The file is opened first, so that a bad path fails before the work.
    with atomically(save) if save else nullcontext() as draft:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # printed below
            report = replay(file, model=_load(model) if model else None, **options)
        if draft:
            report.model.save(draft)
    _to_stderr(report.warnings, report.notes if as_json else [])
    print(json.dumps(report.to_dict(), indent=2) if as_json else report)


def recommend_command(file: Path, model: Path, as_json: bool, **options: Any) -> None:
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        advice = _load(model).recommend(file, **options)
    _to_stderr(advice.attrs["warnings"], advice.attrs["notes"])
    pairs = [(str(set_), item) for set_, item in advice.itertuples(index=False)]
    if as_json:
        print(json.dumps([{"set": set_, "item": item} for set_, item in pairs]))
    else:
        _print_csv(pairs)


def _load(path: Path) -> ChoiceModel:
    model = load(path)
    if not isinstance(model, ChoiceModel):
        raise ValueError(f"{path} holds a bare {type(model).__name__}, not a model from replay")
    return model


def _to_stderr(cautions: list[str], notes: list[str]) -> None:
    for line in [f"warning: {caution}" for caution in cautions] + notes:
        print(f"corectron: {printable(line)}", file=sys.stderr)


def _print_csv(pairs: list[tuple[str, str]]) -> None:
    """Print the sets and items in an encoding that holds every name, and say what was changed."""
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    cells = {name: _as_cell(name) for name in names}
    notes = []
    if changed := [name for name in names if cells[name] != name]:
        notes.append(
            f"Escaped {listing(changed, 5)}, which a spreadsheet or a terminal would act on; "
            "--json has the names unchanged."
        )
    if isinstance(sys.stdout, io.TextIOWrapper):
        try:
            "".join(names).encode(sys.stdout.encoding)
        except UnicodeEncodeError:
            notes.append(f"The CSV is in UTF-8, as {sys.stdout.encoding} cannot hold every name.")
            sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    _to_stderr([], notes)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["set", "item"])
    writer.writerows((cells[set_], cells[item]) for set_, item in pairs)


def _as_cell(name: str) -> str:
    return as_text_cell(_TERMINAL_CONTROL.sub(lambda found: printable(found[0]), name))
