"""The notebook `your_choices`, on a file of one's own."""

import pytest
from rerunning import flaws, rerun

from corectron import load

pytestmark = pytest.mark.slow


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
