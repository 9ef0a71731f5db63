import csv

import pytest
from support import python

from corectron.cli import main
from corectron.experiments.running import sweep
from corectron.experiments.runs import Setting, run
from corectron.experiments.scenarios import Scenario

SETTING = Setting(Scenario(50), "ons", 0.001, 3, "one-swap", 0.5)


def test_sweep_writes_full_precision(tmp_path, monkeypatch, empty_cache):
    monkeypatch.setattr(sweep, "paper", lambda only: [SETTING])
    assert main(["sweep", "--out", str(tmp_path / "r.csv"), "--jobs", "1", "--no-cache"]) == 0
    (row,) = csv.DictReader((tmp_path / "r.csv").read_text().splitlines())
    expected = run(SETTING)
    for column in ("regret", "suboptimality", "mistakes", "projections"):
        assert float(row[column]) == expected[column] > 0
    assert (row["scenario"], row["feedback"], row["level"]) == ("linear", "one-swap", "0.5")
    assert row["bandwidth"] == ""
    assert not empty_cache.exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["no/r.csv"], "cannot write"), (["."], "folder"), (["r.csv", "--jobs", "0"], "jobs must")],
)
def test_a_bad_sweep_fails_at_once_and_loses_nothing(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "r.csv").write_text("earlier results")
    assert main(["sweep", "--out", *arguments]) == 1
    assert message in capsys.readouterr().err
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier results"]


def test_a_missing_extra_says_how_to_install_it():
    script = "import sys; sys.modules['pandas'] = None; from corectron.cli import main; main()"
    assert "pip install '.[book]'" in python("-c", script, "sweep", "--out", "r.csv").stderr
