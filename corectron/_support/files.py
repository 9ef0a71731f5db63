"""Writing a file whole or not at all, and so that a spreadsheet can open it safely."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# Apostrophes in front count too, so that the one that is added can be told from a name's own.
_FORMULA = re.compile(r"'*([=@]|[+-](?![\d.]+$))")


def as_text_cell(name: str) -> str:
    """The name, with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{name}" if _FORMULA.match(name) else name


@contextmanager
def atomically(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary file beside `path`, which replaces `path` only if the block succeeds.

    The file is created first, so a destination that cannot be written fails before any work.
    An old file passes on its permissions, and a read-only one is refused.
    """
    target = Path(path).resolve()
    if target.exists():
        if not target.is_file():
            raise OSError(f"cannot write {path}: it is a folder or a device, not a file")
        if not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
            raise PermissionError(f"cannot write {path}: the file is read-only")
    # Keep the end of the name, as a writer may choose its format by the suffix. The whole name,
    # with a prefix, might be too long.
    draft = target.with_name(f".{secrets.token_hex(6)}.{target.name[-32:]}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise type(error)(f"cannot write {path}: {error.strerror}") from None
    try:
        # This comes before the writing, so that others can never read private data.
        _copy_permissions(target, draft)
        yield draft
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _copy_permissions(target: Path, draft: Path) -> None:
    """Give the draft the target's mode, access list, group and owner, as far as is allowed."""
    with suppress(OSError):
        shutil.copystat(target, draft)
        draft.touch()  # copystat also copied the old times
    with suppress(OSError, AttributeError):  # Windows has no chown
        old = target.stat()
        os.chown(draft, -1, old.st_gid)
        os.chown(draft, old.st_uid, -1)
