"""The files that describe the project agree with each other."""

import ast
import json
import re
import shutil
import subprocess
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions

import numpy as np
import pytest
import yaml
from numpy.testing import assert_allclose
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT, python

import corectron

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = [item for extra in PROJECT["optional-dependencies"].values() for item in extra]
DECLARED = {Requirement(item) for item in PROJECT["dependencies"] + EXTRAS}
FURTHER_EXTRAS = {"corectron/experiments/running/cluster.py": ["cluster"]}
README_EXAMPLES = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
# Stands in for Python. As in a real environment, the commands know only where they were made.
MAKES_AN_ENVIRONMENT = """#!/bin/sh
[ "$2" = venv ] && [ ! -d .venv ] || exit 0
mkdir -p .venv/bin
for name in pip corectron jupyter ruff mypy pytest python; do
  printf '#!/bin/sh\\necho "%s"' "$(pwd -P)" > .venv/bin/$name
done
chmod +x .venv/bin/*
"""


def test_the_conda_environment_is_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda[0] == f"python{PROJECT['requires-python']}"
    assert pip["pip"][-1] == "--editable ."
    assert set(map(Requirement, conda[1:] + pip["pip"][:-1])) == DECLARED


def test_the_lock_holds_only_names_and_versions_and_satisfies_pyproject():
    lines = [line for lock in ROOT.glob("*.lock") for line in lock.read_text().splitlines()]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    locked = {canonicalize_name(name): version for name, version in (x.split("==") for x in lines)}
    for requirement in DECLARED:
        assert locked[canonicalize_name(requirement.name)] in requirement.specifier


@cache
def syntax():
    """Every node of the code, for each module of the package and each notebook."""
    code = {path: path.read_text("utf-8") for path in ROOT.glob("corectron/**/*.py")}
    for path in [*ROOT.glob("book/*.ipynb"), *ROOT.glob("notebooks/*.ipynb")]:
        cells = json.loads(path.read_text("utf-8"))["cells"]
        code[path] = "\n".join("".join(c["source"]) for c in cells if c["cell_type"] == "code")
    return {
        path.relative_to(ROOT).as_posix(): list(ast.walk(ast.parse(text)))
        for path, text in code.items()
    }


def imported(nodes):
    """The full name of all that is imported, such as "joblib.Parallel"."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_every_import_is_declared():
    providers, undeclared = packages_distributions(), set()
    built_in = {"corectron", "annotationlib", *sys.stdlib_module_names}  # the second since 3.14
    for path, nodes in syntax().items():
        extras = ["book", *FURTHER_EXTRAS.get(path, ())]
        needs = [need for extra in extras for need in PROJECT["optional-dependencies"][extra]]
        declared = {canonicalize_name(Requirement(x).name) for x in PROJECT["dependencies"] + needs}
        for library in {name.partition(".")[0] for name in imported(nodes)} - built_in:
            if declared.isdisjoint(map(canonicalize_name, providers.get(library, ()))):
                undeclared.add((path, library))
    assert not undeclared


def test_all_parallel_work_goes_through_the_function_that_checks_the_workers():
    pools = {"Parallel", "Pool", "ProcessPoolExecutor", "get_reusable_executor"}
    starters = set()
    for path, nodes in syntax().items():
        names = {name.rpartition(".")[2] for name in imported(nodes)}
        if pools & (names | {node.attr for node in nodes if isinstance(node, ast.Attribute)}):
            starters.add(path)
    assert starters == {"corectron/experiments/running/workers.py"}


@pytest.mark.parametrize("move", [shutil.copytree, shutil.move])
@pytest.mark.parametrize("target", ["book", "preview", "pdf", "lab", "test", "notebooks"])
def test_a_copied_or_renamed_checkout_uses_its_own_code(target, move, tmp_path):
    first, second, stand_in = tmp_path / "first", tmp_path / "the second", tmp_path / "python"
    stand_in.write_text(MAKES_AN_ENVIRONMENT)
    stand_in.chmod(0o755)
    first.mkdir()
    for path in (ROOT / "Makefile", ROOT / "pyproject.toml", *ROOT.glob("*.lock")):
        shutil.copy2(path, first)

    def folders_used(checkout):
        command = ["make", "--silent", "--no-print-directory", target, f"PYTHON={stand_in}"]
        return subprocess.check_output(command, cwd=checkout, text=True).splitlines()

    assert set(folders_used(first)) == {str(first)}
    move(first, second)
    with_installing = folders_used(second)
    assert set(with_installing) == {str(second)}
    assert len(folders_used(second)) < len(with_installing)


def test_importing_the_package_needs_numpy_and_scipy_only():
    script = (
        "import sys, numpy, scipy.linalg, scipy.optimize, scipy.sparse.csgraph\n"
        "before = set(sys.modules)\n"
        "import corectron\n"
        "print({name.split('.')[0] for name in set(sys.modules) - before}"
        " - sys.stdlib_module_names)"
    )
    assert python("-c", script).stdout == "{'corectron'}\n"


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "book" / "api.md").read_text("utf-8")
    assert [name for name in corectron.__all__ if f"corectron.{name}\n" not in reference] == []


def test_the_readmes_algorithm_is_corectron():
    defined = {}
    exec(README_EXAMPLES[0], defined)
    plain, actions = defined["Algorithm1"](4, 3, 0.01), corectron.TopM(4, 2)
    learner, rng = corectron.CoRectron(4, 3, lam=0.01 * 12), np.random.default_rng(0)
    utility = rng.normal(size=(4, 3))
    for context in rng.normal(size=(50, 3)):
        chosen = actions.argmax(utility @ context)
        learner.learn(actions, chosen, context)
        plain.learn(actions, chosen, context)
    assert learner.mistakes > 3
    assert_allclose(-np.linalg.solve(plain.A, plain.zeta), learner.weights.ravel(), atol=1e-9)


@pytest.mark.slow
def test_the_readmes_comparison_runs():
    result = python("-c", README_EXAMPLES[1])
    assert result.returncode == 0, result.stderr
    assert {"mine", "corectron-l", "ons", "ogd"} <= set(result.stdout.split())


def test_the_bibliography_and_its_bibtex_name_the_same_preprints():
    names = ("bibliography.md", "references.bib")
    texts = [(ROOT / "book" / name).read_text("utf-8") for name in names]
    page, bibtex = (set(re.findall(r"(?<![\d./])\d{4}\.\d{5}\b", text)) for text in texts)
    assert page
    assert page == bibtex
