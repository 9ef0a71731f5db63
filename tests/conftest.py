import gc
import os
import sys

import pytest
from forked_kernels import ForkedKernel
from hypothesis import settings
from joblib import cpu_count
from support import give_up

LONGEST = (
    "test_installed",
    "figure_5_suboptimal_feedback",
    "figure_2_kernel",
    "figure_1_linear",
    "test_reruns",
    "test_released",
    "test_lab",
    "rivals",
    "worst_case",
    "rehearsal",
)
LAUNCH_KERNEL = "jupyter_client.provisioning.local_provisioner.launch_kernel"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


class QuickKernels:
    """Spares a notebook its imports, and the processes that would only wait for a busy core."""

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item):
        with pytest.MonkeyPatch.context() as patch:  # a kernel starts in its first cell's set-up
            if item.path.suffix == ".ipynb":
                patch.setenv("LOKY_MAX_CPU_COUNT", "1")  # test_reruns sends its code to workers
                if sys.platform == "linux":  # elsewhere a fork is not safe
                    patch.setattr(LAUNCH_KERNEL, ForkedKernel)
            return (yield)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    return cpu_count() + 1  # the extra one fills the waits for kernels, browsers and pip


def pytest_configure(config):
    if "PYTEST_XDIST_WORKER" in os.environ:
        config.pluginmanager.register(QuickKernels())  # this file's hooks do not reach notebooks


def pytest_collection_modifyitems(items):
    """Long files go first and quick ones last, so that no core idles at the end.

    The paper's sweeps come early too. Later notebooks then find those runs in the cache.
    """
    slow = {item.path for item in items if {"slow", "browser"} & set(item.keywords)}

    def turn(item):
        if item.path.stem in LONGEST:
            return LONGEST.index(item.path.stem)
        if item.path in slow:
            return len(LONGEST)
        return len(LONGEST) + (1 if item.path.suffix == ".ipynb" else 2)

    items.sort(key=turn)


def pytest_collection_finish():
    gc.freeze()  # what has been imported stays, so the collector need not keep looking through it


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    folder = tmp_path / "cache"
    monkeypatch.setenv("CORECTRON_CACHE", str(folder))
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright  # the test of the oldest libraries has none

    from corectron.pages.pdf import find_browser

    try:
        path = find_browser()
    except ValueError:
        give_up("these tests need a browser: install Chromium or Chrome")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update"]
        yield playwright.chromium.launch(executable_path=path, args=quiet)
