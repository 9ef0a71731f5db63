"""Every notebook, at small and odd settings. RERUN_DRAWS=30 makes the pass a wider one."""

import os
import re

import pytest
from rerunning import SETTINGS, case_values, draw, flaws, rerun, share_work

from corectron.experiments.writing.parameters import ParameterError
from corectron.pages import notebooks

pytestmark = pytest.mark.slow
DRAWS = int(os.environ.get("RERUN_DRAWS", 2))
CASES = {
    f"{name}-{i}": (name, case)
    for name, settings in SETTINGS.items()
    for i, case in enumerate(settings.get("case", ()))
}


def sends_its_own_code(name):
    sends = re.search(r"\b(compare|follow|in_order)\(", notebooks.find(name).read_text("utf-8"))
    return sends and "jobs" in SETTINGS[name]["odd"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch, tmp_path_factory):
    share_work(monkeypatch, tmp_path_factory)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("index", range(DRAWS))
@pytest.mark.parametrize("name", SETTINGS)
def test_odd_settings_read_properly(name, index):
    values = draw(name, index)
    print(values)
    said = rerun(name, values)
    print(said)
    assert not flaws(said)


@pytest.mark.parametrize("key", CASES)
def test_the_words_follow_the_run(key):
    name, case = CASES[key]
    if "refused" in case:
        with pytest.raises(ParameterError, match=case["refused"]):
            rerun(name, case_values(name, case))
        return
    said = rerun(name, case_values(name, case))
    print(said)
    assert not flaws(said)
    assert [words for words in case["says"] if words not in said] == []
    assert [words for words in case.get("never", ()) if words in said] == []


@pytest.mark.parametrize("name", [name for name in SETTINGS if sends_its_own_code(name)])
def test_a_pages_own_code_runs_in_workers(name):
    """Workers that refuse it cause a warning, which is an error here."""
    assert not flaws(rerun(name, case_values(name, {"set": {"jobs": 2, "seeds": 2}})))


@pytest.mark.parametrize("name", SETTINGS)
def test_each_number_is_checked_by_name(name):
    for key, parameter in notebooks.parameters(notebooks.find(name)).items():
        if "str" not in parameter.kind:
            with pytest.raises(ParameterError, match=f"^{key} must be [^\n]*, got 'many'$"):
                rerun(name, {key: "many"})
