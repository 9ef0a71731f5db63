"""The notebooks in JupyterLab, in a real browser, with the settings of `make lab`."""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect
from support import ROOT

pytestmark = [pytest.mark.browser, pytest.mark.installed]
PATIENCE = 180_000  # milliseconds


@pytest.fixture(scope="module")
def python_with_lab(tmp_path_factory):
    """A new environment that has the extra `lab`, and borrows the rest from this one."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    borrowed = [str(ROOT), *(folder for folder in sys.path if folder.endswith("-packages"))]
    install = ["install", "--quiet", "--no-compile", "--no-deps"]
    install += ["--requirement", ROOT / "requirements-lab.lock"]
    subprocess.run([sys.executable, "-m", "pip", "--python", home, *install], check=True)
    (packages / "borrowed.pth").write_text("\n".join(borrowed))
    return home / "bin/python"


@pytest.fixture(scope="module")
def address(python_with_lab, tmp_path_factory):
    """A server on a copy of the book, since JupyterLab saves what it runs."""
    root, own = tmp_path_factory.mktemp("checkout"), tmp_path_factory.mktemp("jupyter")
    for folder in ("book", "notebooks", "tools"):
        shutil.copytree(ROOT / folder, root / folder)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (arguments,) = re.findall(r"/jupyter lab (.*)", (ROOT / "Makefile").read_text("utf-8"))
    command = [python_with_lab, "-m", "jupyterlab", *arguments.split(), "--no-browser"]
    command += ["--allow-root", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    env = os.environ | {f"JUPYTER_{kind}_DIR": str(own) for kind in ("CONFIG", "DATA", "RUNTIME")}
    with subprocess.Popen(command, cwd=root, env=env, stderr=subprocess.DEVNULL) as server:
        try:
            while not list(own.glob("jpserver-*.json")):
                assert server.poll() is None, "JupyterLab did not start"
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/notebooks?token=test&reset"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def tab(browser, address):
    """One JupyterLab for all the tests, as it takes longer to load than they take to run."""
    # JupyterLab draws only the cells in view, so the window is as tall as a notebook.
    with browser.new_context(viewport={"width": 1280, "height": 9000}) as context:
        context.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        page = context.new_page()
        page.goto(address)
        yield page


def open_notebook(tab, name):
    tab.locator(".jp-DirListing-item", has_text=name).dblclick()


def test_a_lemma_reads_as_in_the_book_and_runs(tab):
    open_notebook(tab, "lemma_2_cumulative_potential.ipynb")
    notebook = tab.locator(".jp-Notebook:visible")
    expect(notebook.get_by_role("heading", name="Run it yourself")).to_be_visible()
    assert not re.search(r":::|\{prf|:label:|\$\$", notebook.inner_text())
    assert notebook.locator(".katex").count() > 20

    solution = notebook.locator("details", has_text="Solution").first
    assert solution.get_attribute("open") is None
    solution.locator("summary").click()
    expect(solution.locator("p").first).to_be_visible()

    code_in_view = " ".join(notebook.locator(".cm-content:visible").all_inner_texts())
    assert "assert" in code_in_view
    assert "say(" not in code_in_view

    expect(tab.get_by_text("| Idle")).to_be_visible()
    tab.get_by_role("menuitem", name="Edit").click()
    tab.get_by_text("Clear Outputs of All Cells").click()
    expect(notebook.locator("img")).to_have_count(0)
    tab.get_by_role("menuitem", name="Run", exact=True).click()
    tab.get_by_text("Run All Cells", exact=True).click()
    expect(notebook.locator("img").first).to_be_attached()
    expect(tab.get_by_text("| Idle")).to_be_visible()
    expect(notebook.get_by_text("[*]")).to_have_count(0)
    assert notebook.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0


def test_links_lead_to_other_pages_and_citations_to_the_bibliography(tab):
    open_notebook(tab, "the_problem.ipynb")
    expect(tab.get_by_role("tab", name="the_problem.ipynb", selected=True)).to_be_visible()
    tab.get_by_role("link", name="Sakaue (2026)").first.click()
    expect(tab.get_by_role("heading", name="Bibliography")).to_be_visible()
    tab.get_by_role("tab", name="the_problem.ipynb").click()
    tab.get_by_role("link", name="the algorithm", exact=True).first.click()
    expect(tab.get_by_role("heading", name="The algorithm")).to_be_visible()
