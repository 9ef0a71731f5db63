"""The `corectron` command. Each subcommand imports what it needs only when it runs."""

import argparse
import io
import re
import signal
import sys
import threading
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from corectron._support.files import atomically


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows is not UTF-8. Escape what it cannot carry, as standard error does.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as on Ctrl-C
    try:
        args.command(args)
    except ModuleNotFoundError as error:
        extra = "book,cluster" if error.name == "distributed" else "book"
        return _fail(
            f"this needs {error.name}, which comes with an extra. In a checkout, run "
            f"pip install '.[{extra}]'; elsewhere put the wheel's path in place of the dot"
        )
    except BrokenPipeError:  # a program such as head has stopped reading
        sys.stdout = None  # or Python would fail again when it flushes at exit
    except (ValueError, OSError) as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        return _fail("interrupted; no output file was written", status=130)
    return 0


def _fail(message: str, status: int = 1) -> int:
    print(f"corectron: {message}", file=sys.stderr)
    return status


def _book(args: argparse.Namespace) -> None:
    from corectron.pages.book import PDF, build

    front_page = build(args.out, args.stored, args.pdf)
    print(f"The book is ready: {front_page}")
    if args.pdf:
        print(f"The PDF is ready: {args.out.resolve() / PDF}")


def _run(args: argparse.Namespace) -> None:
    from corectron.pages.notebooks import catalogue, describe, run

    if not args.notebook:
        intro = args.usage if args.help else ""
        print(f"{intro}The notebooks; corectron run NOTEBOOK --help has the parameters of each:")
        print(catalogue())
    elif args.help:
        print(f"{args.usage}{describe(args.notebook)}")
    else:
        print(f"Wrote {run(args.notebook, args.parameters, args.out)}")


def _sweep(args: argparse.Namespace) -> None:
    from corectron.experiments.running.sweep import paper, sweep
    from corectron.pages.notebooks import probe

    probe(args.out)  # a bad path fails before the work
    options = {"use_cache": not args.no_cache, "progress": True, "scheduler": args.scheduler}
    runs = sweep(paper(args.only), args.jobs, **options)
    with atomically(args.out) as draft:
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("corectron", description="A companion to arXiv:2603.20826.")
    parser.add_argument("--version", action="version", version=version("corectron"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    book = commands.add_parser("book", help="run the notebooks that changed, and build the book")
    book.add_argument("--stored", action="store_true", help="run nothing; show the stored outputs")
    book.add_argument(
        "--pdf", action="store_true", help="also print DIR/corectron.pdf, by Chromium"
    )
    book.add_argument(
        "--out", type=Path, default="_build", metavar="DIR", help="build into DIR/html (_build)"
    )
    book.set_defaults(command=_book)

    run = commands.add_parser("run", help="list the notebooks, or run one", add_help=False)
    run._negative_number_matcher = re.compile(r"-[\d.]")  # argparse takes -1e1 for a flag
    run.add_argument("-h", "--help", action="store_true", help="show this, and the parameters")
    run.add_argument(
        "notebook", nargs="?", metavar="NOTEBOOK", help="a name, like figure_1_linear, or a path"
    )
    run.add_argument(
        "-p",
        dest="parameters",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter; write a list as 0.5,1,2",
    )
    run.add_argument(
        "--out", type=Path, metavar="FILE", help="FILE.html for a page (NOTEBOOK.out.ipynb)"
    )
    run.set_defaults(command=_run, usage=run.format_help() + "\n")

    sweep = commands.add_parser("sweep", help="the paper's 1,920 runs, one CSV row each")
    sweep.add_argument("--out", type=Path, required=True, metavar="FILE.csv")
    sweep.add_argument("--only", choices=["linear", "kernel", "feedback"], help="run one part")
    sweep.add_argument("--jobs", type=int, default=-1, metavar="N", help="processes (one a core)")
    sweep.add_argument("--no-cache", action="store_true", help="neither read nor write the cache")
    sweep.add_argument("--scheduler", default="", metavar="ADDRESS", help="run on a Dask cluster")
    sweep.set_defaults(command=_sweep)

    replay = commands.add_parser("replay", help="predict each choice in a file, then learn from it")
    add_replay_flags(replay)
    replay.set_defaults(command=_replay)

    recommend = commands.add_parser("recommend", help="the best item of each set, by a saved model")
    add_recommend_flags(recommend)
    recommend.set_defaults(command=_recommend)
    return parser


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
