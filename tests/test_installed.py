"""The sdist, the wheel and a git URL, in a new environment with the oldest libraries we allow.

Every other test runs on the locked libraries. One environment serves all of these, as making it
is most of their cost.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv

import pytest
from packaging.requirements import Requirement
from support import ROOT

import corectron

pytestmark = pytest.mark.installed
LEARNER = """
import corectron, corectron.theory
learner = corectron.Averaged(corectron.CoRectron(4))
learner.learn(corectron.Assignment(2), [0, 1, 1, 0])
learner.save("model")
print(corectron.load("model").recommend(corectron.Assignment(2)))
"""
COMPARISON = """
import warnings
from corectron import CoRectron
from corectron.experiments.contest import compare
from corectron.experiments.scenarios import Scenario
warnings.filterwarnings("error", "running in this process")
mine = {"mine": lambda n, p, c: CoRectron(n, p, lam=c * n * p)}
runs = compare(mine, Scenario(40), coefficients=[0.1], seeds=2, jobs=2)
regret = runs.groupby("method").regret.sum()
print(regret["mine"] == regret["corectron-l"] > 0)
"""
REPLAY = ["replay", "trips.csv", "--wide", "--chosen", "mode", "--features", "cost", "--json"]
SMALL_FIGURE = "run figure_1_linear -p horizon 37 -p seeds 2 -p coefficients 0.01,1 -p jobs 2"
# The integer programs depend on SciPy's version, and reading tables on that of pandas.
SENSITIVE = ["oracles/test_integer_programs.py", "choices", "experiments/test_road_files.py"]


def oldest_libraries():
    """Constraints for pip that hold the package and the extra `book` to their lowest versions."""
    if sys.version_info >= (3, 14):  # several of those have no wheel for it
        return (ROOT / "requirements.lock").read_text()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = []
    for need in map(
        Requirement, project["dependencies"] + project["optional-dependencies"]["book"]
    ):
        (lowest,) = (bound.version for bound in need.specifier if bound.operator == ">=")
        lines.append(f"{need.name}=={lowest}")
    return "\n".join(lines)


def files(folder):
    paths = (path for path in folder.rglob("*") if path.is_file())
    left_out = re.compile(r"__pycache__|\.ruff_cache|\.ipynb_checkpoints|\.out\.ipynb")
    return {
        path.relative_to(folder): path.stat().st_mtime_ns
        for path in paths
        if not left_out.search(str(path))
    }


def test_outside_the_checkout_on_the_oldest_libraries(tmp_path):
    home, folder, oldest = tmp_path / "environment", tmp_path / "empty", tmp_path / "oldest.txt"
    folder.mkdir()
    (folder / "trips.csv").write_text("mode,cost.bus,cost.car\nbus,1,2\ncar,4,3\n")
    oldest.write_text(oldest_libraries())
    venv.create(home, symlinks=True)

    def call(program, *arguments, status=0):
        command = [home / "bin" / program, *arguments]  # an absolute `program` stays as it is
        env = os.environ | {"CORECTRON_CACHE": str(tmp_path / "cache"), "PROGRAMS": "40"}
        result = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
        assert result.returncode == status, (result.stdout + result.stderr)[-5000:]
        return result.stderr if status else result.stdout

    def pip(*arguments):
        call(sys.executable, "-m", "pip", "--python", home, "--quiet", *arguments)

    def install(*what):
        pip("install", "--no-compile", "--constraint", oldest, *what)

    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)  # the wheel, from the sdist
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.name.startswith(f"corectron-{corectron.__version__}-")
    install(wheel)
    assert call("python", "-c", LEARNER) == "[0. 1. 1. 0.]\n"
    assert "[book]" in call("corectron", *REPLAY, status=1)
    (package,) = home.glob("lib/*/site-packages/corectron")
    assert files(package).keys() >= files(ROOT / "corectron").keys()
    for name in ("book", "notebooks"):
        assert files(package / "_sources" / name).keys() == files(ROOT / name).keys()

    install(f"{wheel}[book]")
    before = files(home)
    assert json.loads(call("corectron", *REPLAY))["rounds"] == 2
    assert call("python", "-c", COMPARISON) == "True\n"
    call("corectron", *SMALL_FIGURE.split(), "--out", "figure.html")
    assert "data:image/png" in (folder / "figure.html").read_text("utf-8")
    call("corectron", "book", "--stored")
    pages = [*folder.glob("_build/html/book/*.html"), *folder.glob("_build/html/notebooks/*.html")]
    assert len(pages) == len(re.findall("file:|root:", (ROOT / "_toc.yml").read_text("utf-8")))
    assert [page for page in pages if "stored outputs" not in page.read_text("utf-8")] == []
    assert files(home) == before

    # A repository of its own holds today's files, whatever state the checkout's history is in.
    (tmp_path / "source").mkdir()
    call(shutil.which("tar"), "-xf", next(tmp_path.glob("*.tar.gz")), "-C", tmp_path / "source")
    (source,) = (tmp_path / "source").iterdir()
    git = [shutil.which("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message", "All"]):
        call(*git, *step)
    pip("uninstall", "--yes", "corectron")
    install("--no-deps", f"corectron[book] @ git+{source.as_uri()}")  # the wheel brought those
    assert files(home).keys() == before.keys()
    assert json.loads(call("corectron", *REPLAY))["rounds"] == 2

    # Only what this environment lacks, such as hypothesis, comes from the one that runs the tests.
    (package.parent / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    chosen = ["-k", "not slow or test_integer_programs", *(ROOT / "tests" / x for x in SENSITIVE)]
    call("pytest", "-p", "no:cacheprovider", "--disable-plugin-autoload", *chosen)
