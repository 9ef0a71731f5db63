"""A reader's environment variables: those that a page's kernel never sees, and those in its key.

The rest pass, since a reader's own notebook or a cluster may need them.
"""

import os
import re
from collections.abc import Collection

# Settings of Python and of what displays a result. PYTHONOPTIMIZE would even drop the assertions.
_KEPT_OUT = re.compile(r"PYTHON|IPYKERNEL_|JPY_|PANDAS_|TQDM_|(COLUMNS|LINES|NO_COLOR)$")
# These say where Python's files are, and how their names are encoded.
_NEEDED = re.compile(
    r"PYTHON(PATH|HOME|PLATLIBDIR|USERBASE|NOUSERSITE|DONTWRITEBYTECODE|PYCACHEPREFIX|UTF8)$"
)
_FIXED = {
    "PYTHONHASHSEED": "0",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "MATPLOTLIBRC": os.devnull,
}
# A machine may need these, but they can change a time or a last digit.
_IN_THE_KEY = re.compile(r"(OPENBLAS|MKL|BLIS|VECLIB|OMP|NPY|NUMPY|SCIPY|JOBLIB|LOKY)_|TZ$")


def kernel_environment() -> dict[str, str]:
    passed = (name for name in os.environ if _NEEDED.match(name) or not _KEPT_OUT.match(name))
    return {name: os.environ[name] for name in passed} | _FIXED


def variables_in_key(named: Collection[str]) -> list[tuple[str, str]]:
    """The settings of the numerical libraries, and the variables that a page's code has `named`."""
    return sorted(
        (name, value)
        for name, value in kernel_environment().items()
        if _IN_THE_KEY.match(name) or (name in named and name != "_")  # a shell keeps changing _
    )
