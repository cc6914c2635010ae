"""The manual's examples run, and its links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbclient
import nbformat
import pytest
from markdown_it import MarkdownIt
from matplotlib import pyplot

import symgen

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def tokens(page):
    for block in MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8")):
        yield block
        yield from block.children or ()


def script(page):
    """The page's Python blocks, each on the lines that it has in the page."""
    lines = []
    for token in tokens(page):
        if token.type == "fence" and token.info.split()[:1] == ["python"]:
            lines += [""] * (token.map[0] + 1 - len(lines)) + token.content.splitlines()
    return "\n".join(lines)


def links(page):
    for token in tokens(page):
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href", token.attrs.get("src"))
        elif token.type.startswith("html"):
            yield from re.findall(r'(?:href|src)="([^"]*)"', token.content)


def anchors(page):
    """The page's headings, as GitHub names them in links."""
    parsed = list(tokens(page))
    titles = [parsed[i + 1].content for i, t in enumerate(parsed) if t.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page):
    for link in links(page):
        url = urlsplit(link)
        target = page.parent / unquote(url.path) if url.path else page
        if url.scheme:
            continue
        if not target.exists() or (
            url.fragment and target.suffix == ".md" and unquote(url.fragment) not in anchors(target)
        ):
            yield link


@pytest.mark.parametrize("page", [page for page in PAGES if script(page)], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = f"exec(compile({script(page)!r}, {str(page)!r}, 'exec'))"
    # A new process costs seconds. The first page meets one, as a new user does, and so does
    # the page that imports generated modules, as other tests import them too.
    if page.name in ("README.md", "generated.md"):
        command = [sys.executable, "-c", code]
        run = subprocess.run(command, capture_output=True, text=True, timeout=600)
        assert run.returncode == 0, run.stderr
    else:
        try:
            exec(code, {"__name__": "__main__"})
        finally:
            pyplot.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_resolve(page):
    assert list(broken_links(page)) == []


def test_the_notebook_runs_to_its_chaos_map(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")  # so that the notebook's own backend shows the figures
    notebook = nbformat.read(ROOT / "docs" / "chaos_map.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        {kind for output in cell.outputs for kind in output.get("data", {})} - {"text/plain"}
        for cell in notebook.cells
        if cell.cell_type == "code"
    ]
    assert shown[:2] == [{"text/latex"}] * 2
    assert "text/html" in shown[2] and "image/png" in shown[3] and "image/png" in shown[4]


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    assert [name for name in symgen.__all__ if not re.search(rf"`{name}[`(]", page)] == []


def test_pages_are_read_as_meant(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `top`\n[a](#the-top) [b](page.md#gone) ![c](gone.png) `[d](code)`\n"
        "```python\nx = 1\n```\n```py\nnot run\n```\n```python\ny = x\n```\n"
    )
    assert list(broken_links(page)) == ["page.md#gone", "gone.png"]
    assert script(page) == "\n\n\nx = 1\n\n\n\n\n\ny = x"
