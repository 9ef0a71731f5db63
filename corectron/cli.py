"""The `corectron` command. Each subcommand imports what it needs only when it runs."""

import argparse
import sys
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from corectron._files import atomically


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        args.command(args)
    except ModuleNotFoundError as error:
        extra = "book,cluster" if error.name == "distributed" else "book"
        return _fail(
            f"this needs {error.name}, which comes with an extra. In a checkout, run "
            f"pip install '.[{extra}]'; elsewhere put the wheel's path in place of the dot"
        )
    except BrokenPipeError:  # the reader, such as head, has seen enough
        sys.stdout = None
    except (ValueError, OSError) as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return _fail("interrupted; no output file was written", status=130)
    return 0


def _fail(message: str, status: int = 1) -> int:
    print(f"corectron: {message}", file=sys.stderr)
    return status


def _book(args: argparse.Namespace) -> None:
    from corectron.book import build

    print(f"The book is ready: {build(args.out)}")


def _run(args: argparse.Namespace) -> None:
    from corectron.notebooks import run

    print(f"Wrote {run(args.notebook, args.parameters, args.out)}")


def _sweep(args: argparse.Namespace) -> None:
    from corectron.experiments.sweep import paper, sweep

    with atomically(args.out) as draft:
        options = {"use_cache": not args.no_cache, "progress": True, "scheduler": args.scheduler}
        runs = sweep(paper(args.only), args.jobs, **options)
        runs.drop(columns="curve").to_csv(draft, index=False)
    print(f"Wrote {len(runs):,} runs to {args.out}")


def _replay(args: argparse.Namespace) -> None:
    from corectron.choices.commands import replay_command

    replay_command(**_options(args))


def _recommend(args: argparse.Namespace) -> None:
    from corectron.choices.commands import recommend_command

    recommend_command(**_options(args))


def _options(args: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name, value in vars(args).items() if name != "command"}


def _add_table_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the columns mean").add_argument
    add("--set", metavar="COL", help="the id that the rows of one choice share")
    add("--item", metavar="COL", help="the name of each row's item")
    add("--chosen", metavar="COL", help="marks the chosen row; with --wide, names the chosen item")
    add("--features", metavar="A,B", help="columns (all the others); with --wide, their stems")
    add("--wide", action="store_true", help="one row per choice, with columns like price.beach")
    add("--codes", metavar="1=A,2=B", help="with --wide, the item behind each value of --chosen")
    add("--available", metavar="COL", help="flags the items on offer; with --wide, a stem")
    add("--text", metavar="A,B", help="columns to take literally, as labels")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="delimited text, or .xlsx")
    parser.add_argument("--json", dest="as_json", action="store_true", help="print JSON")
    add = parser.add_argument_group("reading the file").add_argument
    add("--skip-bad", action="store_true", help="leave out bad sets, and count them")
    add("--max-levels", type=int, metavar="N", help="the most values of a text feature (100)")
    add("--decimal", metavar="MARK", help="the decimal mark, where the file does not show it")
    add("--delimiter", metavar="CHAR", help="if not a comma, semicolon, tab or bar")
    add("--encoding", metavar="NAME", help="if not UTF-8, UTF-16 or Windows-1252")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("corectron", description="A companion to arXiv:2603.20826.")
    parser.add_argument("--version", action="version", version=version("corectron"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    book = commands.add_parser("book", help="run every notebook and build the book")
    book.add_argument(
        "--out", type=Path, default="_build", metavar="DIR", help="build into DIR/html (_build)"
    )
    book.set_defaults(command=_book)

    run = commands.add_parser("run", help="run one notebook with your own parameters")
    run.add_argument("notebook", metavar="NOTEBOOK", help="a name, like figure_1_linear, or a path")
    run.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; write a list as 0.5,1,2",
    )
    run.add_argument("--out", type=Path, metavar="FILE", help="the result (NOTEBOOK.out.ipynb)")
    run.set_defaults(command=_run)

    sweep = commands.add_parser("sweep", help="the paper's 1,920 runs, one CSV row each")
    sweep.add_argument("--out", type=Path, required=True, metavar="FILE.csv")
    sweep.add_argument("--only", choices=["linear", "kernel", "feedback"], help="run one part")
    sweep.add_argument("--jobs", type=int, default=-1, metavar="N", help="processes (one a core)")
    sweep.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    sweep.add_argument("--scheduler", default="", metavar="ADDRESS", help="run on a Dask cluster")
    sweep.set_defaults(command=_sweep)

    replay = commands.add_parser("replay", help="predict each choice in a file, then learn from it")
    _add_table_flags(replay)
    replay.add_argument(
        "--no-constants", dest="constants", action="store_false", help="learn no constant per item"
    )
    replay.add_argument("--lam", type=float, help="the regularisation (about the dimension)")
    replay.add_argument("--shuffle", type=int, metavar="SEED", help="play the sets in random order")
    replay.add_argument("--model", type=Path, help="go on from a saved model, with its columns")
    replay.add_argument("--save", type=Path, metavar="MODEL", help="save the model")
    _add_reading_flags(replay)
    replay.set_defaults(command=_replay)

    recommend = commands.add_parser("recommend", help="the best item of each set, by a saved model")
    recommend.add_argument("--model", type=Path, required=True, help="saved by replay")
    _add_reading_flags(recommend)
    recommend.set_defaults(command=_recommend)
    return parser
