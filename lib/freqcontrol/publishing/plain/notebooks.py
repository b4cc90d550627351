"""Every page of the book as a notebook that any editor can show."""

import io
import re
import zipfile
from collections.abc import Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex.database import parse_file
from pybtex.plugin import find_plugin

from ..student import without_solutions
from ..workspace import listed_pages
from .numbering import FRONT_MATTER, numbered, prefix
from .prose import Prose, anchor, fold

_INSTALL = """# Install the book's library, if it is missing
import importlib.util
import subprocess
import sys

if importlib.util.find_spec("freqcontrol") is None:
    source = {!r}
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", source], check=True)
    importlib.invalidate_caches()"""
_REQUIRE = """# Check that the book's library is installed
import importlib.util

if importlib.util.find_spec("freqcontrol") is None:
    raise ImportError("Install freqcontrol with its extra [chapters], or choose another kernel.")"""


def plain_notebooks(folder: Path, student: bool = False, source: str = "") -> dict[str, bytes]:
    """Return each file's name and content. `source` is an address that pip can install from."""
    config = yaml.safe_load((folder / "_config.yml").read_text("utf-8"))
    # Other notebooks in the folder may be private.
    pages = {path.stem: _read(path) for path in listed_pages(folder) if path.stem != "term-index"}
    items, works = numbered(pages), _works(folder / "book" / "references.bib")
    site, source = config.get("html", {}).get("baseurl") or "", source or _repository(config)
    first = _INSTALL.format(f"freqcontrol[chapters] @ {source}") if source else _REQUIRE

    files = {}
    for page, notebook in pages.items():
        if student:
            notebook = nbformat.reads(without_solutions(nbformat.writes(notebook).encode()), 4)
        cells = list(_plain_cells(notebook, Prose(page, items, pages, site, works)))
        if any(cell.cell_type == "code" for cell in cells):
            cells.insert(0, new_code_cell(first, metadata={"jupyter": {"source_hidden": True}}))
        for number, cell in enumerate(cells):
            cell["id"] = f"cell-{number}"  # the same every time, so that a copy shows as unedited
        kept = {key: value for key, value in notebook.metadata.items() if key == "kernelspec"}
        files[f"{page}.ipynb"] = nbformat.writes(new_notebook(cells=cells, metadata=kept)).encode()
    return files


def zipped(files: dict[str, bytes]) -> bytes:
    """Return an archive that unpacks into one folder."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(f"frequency-control/{name}", content)
    return archive.getvalue()


def _read(path: Path) -> NotebookNode:
    if path.suffix != ".ipynb":
        return new_notebook(cells=[new_markdown_cell(path.read_text("utf-8"))])
    return nbformat.read(path, 4)


def _repository(config: dict[str, Any]) -> str:
    repository = config.get("repository") or {}
    url, branch = repository.get("url"), repository.get("branch") or "main"
    return f"git+{url}@{branch}" if url else ""


def _works(bibliography: Path) -> str:
    if not bibliography.exists():
        return ""
    style = find_plugin("pybtex.style.formatting", "plain")()
    works = style.format_bibliography(parse_file(bibliography, encoding="utf-8"))
    as_text = find_plugin("pybtex.backends", "text")()  # each search reads every package's metadata
    return "\n\n".join(anchor(work.key) + work.text.render(as_text) for work in works)


def _plain_cells(notebook: NotebookNode, prose: Prose) -> Iterator[NotebookNode]:
    solution: list[str] | None = None
    sections = iter(range(1, 1000))
    for cell in notebook.cells:
        is_text = cell.cell_type == "markdown"
        if is_text and "{solution-start}" in cell.source:
            label = re.findall(r"\{solution-start\} *(\S*)", cell.source)[0]
            solution, title = [], f"Solution to {prose.items.get(label, 'the exercise')}"
        if solution is not None:
            # As text, a solution's code cannot give the answer away when all cells are run.
            code = cell.source.removeprefix("# Solution\n")
            solution.append(prose.plain(cell.source) if is_text else f"```python\n{code}\n```")
            if is_text and "{solution-end}" in cell.source:
                yield new_markdown_cell(fold(title, "\n\n".join(map(str.strip, solution))))
                solution = None
        elif is_text:
            yield new_markdown_cell(prose.plain(_with_numbers(cell.source, prose.page, sections)))
        else:
            yield from _code_and_caption(cell, prose)


def _with_numbers(text: str, page: str, sections: Iterator[int]) -> str:
    text = FRONT_MATTER.sub("", text)
    if not (chapter := prefix(page))[:1].isdigit():
        return text
    text = re.sub(r"^## ", lambda _: f"## {chapter}{next(sections)}. ", text, flags=re.M)
    return re.sub(r"\A# ", f"# {chapter} ", text)


def _code_and_caption(cell: NotebookNode, prose: Prose) -> Iterator[NotebookNode]:
    source = cell.source
    metadata: dict[str, Any] = {}
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        metadata = {"jupyter": deepcopy(cell.metadata["jupyter"]), "cellView": "form"}
        source = re.sub(r"\A# ", "# @title ", source)  # how Colab folds a cell
    if image := cell.metadata.get("mystnb", {}).get("image"):
        metadata["mystnb"] = {"image": deepcopy(image)}
    yield new_code_cell(source, metadata=metadata)
    if figure := cell.metadata.get("mystnb", {}).get("figure"):
        label = figure.get("name", "")
        name = prose.items[label] if label else "Figure"
        yield new_markdown_cell(f"{anchor(label)}**{name}.** {prose.plain(figure['caption'])}")
