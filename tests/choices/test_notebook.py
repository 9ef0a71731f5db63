"""The notebook `your_choices`, on a file of one's own."""

import nbformat
import pytest
from rerunning import flaws, rerun

from corectron import load
from corectron.cli import main

pytestmark = pytest.mark.slow


def test_it_reads_your_file_and_keeps_its_text_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["$\\frac{$", "<script>*x*</script>"]
    rows = [f"{i // 2},{names[i % 2]},{i % 2},{i % 7}" for i in range(70)]
    (tmp_path / "mine.csv").write_text("\n".join(["visit,dish,eaten,price", *rows]))
    flags = "-p file mine.csv -p set visit -p item dish -p chosen eaten"
    assert main(["run", "your_choices", *flags.split()]) == 0
    cells = nbformat.read("your_choices.out.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    printed = "".join(output.get("text", "") for output in outputs)
    rendered = "".join(output.get("data", {}).get("text/markdown", "") for output in outputs)
    assert all(f"dish={name}" in printed and name not in rendered for name in names)
    assert rendered


def test_it_takes_the_flags_as_papermill_gives_them(tmp_path):
    content = "who,task,dish,rank,price,age\n1,1,茶,1,2,30\n1,1,b,2,3,30\n1,2,茶,1,-9,30\n"
    (tmp_path / "mine.csv").write_text(content, "utf-8")
    values = {"file": str(tmp_path / "mine.csv"), "save": str(tmp_path / "model"), "outside": 0}
    values |= {"set": "who,task", "item": "dish", "chosen": "rank", "chosen_value": 1}
    values |= {"missing": -9, "skip_bad": "true", "context": "age", "several": True}
    said = rerun("your_choices", values)
    assert not flaws(said)
    assert all(words in said for words in ("age:dish=0", "bad sets: 1", "not judged"))
    assert load(tmp_path / "model").layout.missing == ["-9"]
