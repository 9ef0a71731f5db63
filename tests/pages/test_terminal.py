"""`corectron run`, as it behaves in a terminal."""

import json
import os
import re
import signal
import subprocess
import sys
import time

import nbformat
import psutil
import pytest
from support import python

from corectron.cli import main
from corectron.pages import notebooks

WAIT_WITH_WORKERS = """
import os, pathlib, threading, time, joblib
workers = joblib.Parallel(2)(joblib.delayed(os.getpid)() for _ in range(4))
pathlib.Path("pids").write_text(" ".join(map(str, [os.getpid(), *workers])))
pathlib.Path("threads").write_text(" ".join(type(t).__name__ for t in threading.enumerate()))
pathlib.Path("pids").rename("started")
time.sleep(600)
"""
LOOK_AROUND = """
import os, shutil, warnings, matplotlib
"an expression that is not the cell's last"
with warnings.catch_warnings(record=True):
    warnings.warn("not an error")
print(__debug__, "started" in dir(), get_ipython().call_pdb, shutil.get_terminal_size().columns)
print(matplotlib.rcParams["lines.linewidth"], "inline" in matplotlib.get_backend())
print(os.environ["MY_SIZE"], hash("text"))
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch, empty_cache):
    monkeypatch.chdir(tmp_path)


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def without_progress(stderr):
    return [line for line in stderr.splitlines() if not re.match(r"\d+ s  ", line)]


def alive(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_run_alone_lists_every_notebook(capsys):
    assert main(["run"]) == 0
    names = [line.split()[0] for line in capsys.readouterr().out.splitlines()[1:]]
    assert sorted(names) == sorted(p.stem for p in notebooks.SOURCES.glob("notebooks/*.ipynb"))


def test_help_gives_defaults_and_meanings(capsys):
    assert main(["run", "algorithm_1", "--help"]) == 0
    assert "lam: float = 1.0\n      the regularisation λ" in capsys.readouterr().out


def test_an_unknown_notebook_lists_the_known_ones(capsys):
    assert main(["run", "figure_9"]) == 1
    assert "figure_1_linear" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("horizn", "5", "unknown parameter 'horizn'; there are horizon"),
        ("horizon", "1.5", "horizon must be a whole number"),
        ("coefficients", "[1,x]", "coefficients must be one value or a list"),
        ("coefficients", "nan", "coefficients must be one value or a list"),
        pytest.param("horizon", "0", "horizon must be a whole number from", marks=pytest.mark.slow),
    ],
)
def test_a_bad_parameter_gets_one_line(name, value, message, capsys, tmp_path):
    assert main(["run", "figure_1_linear", "-p", name, value]) == 1
    assert message in capsys.readouterr().err.splitlines()[-1]
    assert not list(tmp_path.glob("*.ipynb"))


@pytest.mark.slow
def test_a_page_is_written_quietly_by_this_python_and_needs_no_network(tmp_path):
    spec = tmp_path / "jupyter/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "mine", "language": "python"}))
    command = ["run", "algorithm_1", "-p", "horizon", "1e1", "-p", "angle", "-1e1"]
    env = {"JUPYTER_PATH": str(tmp_path / "jupyter")}
    result = python("-m", "corectron", *command, "--out", "{a}.html", cwd=tmp_path, env=env)
    assert (result.returncode, result.stdout) == (0, "Wrote {a}.html\n")
    assert without_progress(result.stderr) == []
    page = (tmp_path / "{a}.html").read_text("utf-8").partition("<script>")[0]
    assert "rounds: 10," in page
    assert page.count("src=") == page.count('src="data:image/png') == page.count("<figcaption>") > 0


@pytest.mark.slow
def test_no_setting_of_the_readers_reaches_a_page(tmp_path, write_notebook, monkeypatch):
    expected_hash = python("-c", "print(hash('text'))", env={"PYTHONHASHSEED": "0"}).stdout
    profile = "c.InteractiveShell.ast_node_interactivity = 'all'\nc.InteractiveShell.pdb = True"
    (tmp_path / "profile_default/startup").mkdir(parents=True)
    (tmp_path / "profile_default/startup/mine.py").write_text("started = True")
    (tmp_path / "profile_default/ipython_config.py").write_text(profile)
    (tmp_path / "matplotlibrc").write_text("lines.linewidth: 9")
    settings = {
        "IPYTHONDIR": tmp_path,
        "PYTHONSTARTUP": tmp_path / "profile_default/startup/mine.py",
        "MATPLOTLIBRC": tmp_path,
        "MPLBACKEND": "pdf",
        "PYTHONOPTIMIZE": 1,
        "PYTHONWARNINGS": "error",
        "PYTHONHASHSEED": 5,
        "COLUMNS": 20,
        "MY_SIZE": 7,
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, str(value))
    page = notebooks.run(str(write_notebook(tmp_path / "in.ipynb", LOOK_AROUND)))
    (output,) = notebooks.read(page).cells[1].outputs
    assert output.text == f"True False False 80\n1.5 True\n7 {expected_hash}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("flags", "status", "text"),
    [
        ("-p horizon 1e1 -p seeds 1 -p coefficients 0.1 -p jobs 1", 0, "10 rounds"),
        ("-p horizn 5", 1, "unknown parameter 'horizn'"),
    ],
)
def test_plain_papermill_takes_numbers_as_typed(flags, status, text, tmp_path):
    source = notebooks.find("figure_1_linear")
    path = {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    result = python("-m", "papermill", source, "out.ipynb", *flags.split(), cwd=tmp_path, env=path)
    assert result.returncode == status
    cells = nbformat.read(tmp_path / "out.ipynb", 4).cells
    assert text in str([cell.get("outputs") for cell in cells])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", "failed in cell 1: ZeroDivisionError"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("import os; os._exit(1)", "died in cell 1"),
    ],
)
def test_a_failed_run_leaves_the_old_output(code, message, tmp_path, write_notebook, capfd):
    source, out = write_notebook(tmp_path / "in.ipynb", code), tmp_path / "out.ipynb"
    out.write_text("old")
    assert main(["run", str(source), "--out", str(out)]) == 1
    (line,) = without_progress(capfd.readouterr().err)
    assert message in line
    assert out.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX's")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_leaves_no_draft_and_no_process(name, tmp_path, write_notebook):
    write_notebook(tmp_path / "in.ipynb", WAIT_WITH_WORKERS)
    process = subprocess.Popen(
        [sys.executable, "-m", "corectron", "run", "in.ipynb"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a shell's & ignores it
    )
    wait_for((tmp_path / "started").exists)
    process.send_signal(getattr(signal, name))
    lines = without_progress(process.communicate()[1])
    assert lines == ["corectron: interrupted; no output file was written"] * (name != "SIGKILL")
    wait_for(lambda: not any(map(alive, (tmp_path / "started").read_text().split())))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.ipynb", "started", "threads"]
    # ipykernel's watch would now and then end the kernel before ours has ended the workers.
    assert "ParentPoller" not in (tmp_path / "threads").read_text()
