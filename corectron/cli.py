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
from corectron.tables.flags import add_recommend_flags, add_replay_flags


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe on Windows is not UTF-8. Escape what it cannot carry, as standard error does.
        sys.stdout.reconfigure(errors="backslashreplace")
    args = _parser().parse_args(argv)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up, as after Ctrl-C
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
    from corectron.pages.book import build

    print(f"The book is ready: {build(args.out, args.stored)}")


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
    from corectron.experiments.sweep import paper, sweep
    from corectron.pages.notebooks import probe

    probe(args.out)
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
