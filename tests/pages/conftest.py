import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


@pytest.fixture
def write_notebook():
    """Writes a notebook whose cells are code, or (code, tag) pairs."""

    def write(path, *cells):
        pairs = [(cell,) if isinstance(cell, str) else cell for cell in cells]
        code = [new_code_cell(source, metadata={"tags": tags}) for source, *tags in pairs]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        title = new_markdown_cell(f"# {path.stem}")
        nbformat.write(new_notebook(cells=[title, *code], metadata={"kernelspec": kernel}), path)
        return path

    return write
