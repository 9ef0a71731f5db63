"""Saving over a file, and under an awkward name."""

import os
import stat

import pytest

from corectron import CoRectron, load
from corectron._support.files import atomically

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX permissions")


@pytest.fixture
def old(tmp_path):
    CoRectron(2).save(tmp_path / "model")
    return tmp_path / "model"


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o755])
def test_permissions_are_kept_even_by_the_draft(old, mode):
    old.chmod(mode)
    with atomically(old) as draft:
        assert stat.S_IMODE(draft.stat().st_mode) == mode
    CoRectron(3).save(old)
    assert (stat.S_IMODE(old.stat().st_mode), load(old).n) == (mode, 3)


def test_the_owner_and_the_group_are_kept(old):
    if os.geteuid():
        pytest.skip("only root can give a file away")
    os.chown(old, 1234, 4321)
    CoRectron(3).save(old)
    assert (old.stat().st_uid, old.stat().st_gid) == (1234, 4321)


def test_a_read_only_file_is_refused_and_kept(old):
    old.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        CoRectron(3).save(old)
    assert [load(file).n for file in old.parent.iterdir()] == [2]


def test_a_link_stays_a_link(old):
    link = old.with_name("latest")
    link.symlink_to(old)
    CoRectron(3).save(link)
    assert link.is_symlink()
    assert load(old).n == 3


@pytest.mark.parametrize("letter", ["a", "é", "𝜆"])
def test_the_longest_name(letter, tmp_path):
    room = os.pathconf(tmp_path, "PC_NAME_MAX") - len(".npz")
    path = tmp_path / (letter * (room // len(letter.encode())) + ".npz")
    CoRectron(2).save(path)
    assert load(path).n == 2
    with pytest.raises(OSError, match="too long"):
        CoRectron(2).save(path.with_name("more" + path.name))
    assert list(tmp_path.iterdir()) == [path]
