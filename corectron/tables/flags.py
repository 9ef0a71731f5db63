"""The flags of `replay` and `recommend`, kept apart from `choices`, which needs pandas."""

import argparse
from pathlib import Path


def add_replay_flags(replay: argparse.ArgumentParser) -> None:
    _add_table_flags(replay)
    replay.add_argument(
        "--no-constants", dest="constants", action="store_false", help="learn no constant per item"
    )
    replay.add_argument("--lam", type=float, help="the regularisation (about the dimension)")
    replay.add_argument(
        "--rehearse", type=int, metavar="N", help="play N past sets again after each mistake (0)"
    )
    replay.add_argument(
        "--power", type=float, metavar="P", help="in the average, set number t counts t**P (0)"
    )
    replay.add_argument("--shuffle", type=int, metavar="SEED", help="play the sets in random order")
    replay.add_argument("--model", type=Path, help="go on from a saved model, with its columns")
    replay.add_argument("--save", type=Path, metavar="MODEL", help="save the model")
    _add_reading_flags(replay)


def add_recommend_flags(recommend: argparse.ArgumentParser) -> None:
    recommend.add_argument("--model", type=Path, required=True, help="saved by replay")
    recommend.add_argument(
        "--take", type=int, metavar="M", help="items for each set (as many as people took)"
    )
    _add_reading_flags(recommend)


def _add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the columns mean").add_argument
    add("--set", metavar="COL", help="the id that the rows of one choice share; A,B if in parts")
    add("--item", metavar="COL", help="the name of each row's item, if it has one")
    add("--chosen", metavar="COL", help="marks the chosen row; with --wide, names the chosen item")
    add("--chosen-value", metavar="VALUE", help="the mark of a chosen row, if not a flag like 1")
    add("--features", metavar="A,B", help="columns (all the others); with --wide, their stems")
    add(
        "--context", metavar="A,B", help="columns on the person or occasion; a weight for each item"
    )
    add("--wide", action="store_true", help="one row per choice, with columns like price.beach")
    add("--several", action="store_true", help="people take m items of a set, not just one")
    add("--outside", metavar="NAME", help='"none of these": in every set, with zero features')
    add("--text", metavar="A,B", help="columns to take literally, as labels")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="text (.gz too), .xlsx or Stata")
    parser.add_argument("--json", dest="as_json", action="store_true", help="print JSON")
    add = parser.add_argument_group("reading the file").add_argument
    add("--codes", metavar="1=A,2=B", help="in a wide table, every item and its code")
    add("--available", metavar="COL", help="flags the items on offer (a stem, if wide), or none")
    add("--missing", metavar="A,B", help="values that stand for a missing one, such as 99999")
    add("--skip-bad", action="store_true", help="leave out bad sets, and count them")
    add("--max-levels", type=int, metavar="N", help="the most values of a text feature (100)")
    add("--decimal", metavar="MARK", help="the decimal mark, where the file does not show it")
    add("--delimiter", metavar="CHAR", help="if not a comma, semicolon, tab or bar")
    add("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
