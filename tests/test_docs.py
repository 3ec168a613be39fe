"""The manual's examples run, its links lead somewhere, and it names the whole public API."""

import re
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import fragdash
from fragdash.cli import main
from fragdash.studies.options import OPTIONS

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


def blocks(language):
    return [
        pytest.param(code, id=f"{path.name}-{number}")
        for path, text in PAGES.items()
        for number, code in enumerate(re.findall(rf"^```{language}\n(.*?)^```", text, re.S | re.M))
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile(code, "example", "exec"), {"__name__": "__main__"})


@pytest.mark.parametrize("code", blocks("console"))
def test_commands_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in code.replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True)
        assert (program, main(words)) == ("fragdash", 0)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_to_a_file_and_a_heading(path):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[path]):
        file = (path.parent / target).resolve() if target else path
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    index = PAGES[ROOT / "README.md"]
    assert [
        page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in index
    ] == []


def test_every_picture_is_small_and_is_shown():
    for picture in ROOT.glob("docs/images/*"):
        assert picture.stat().st_size < 150_000, picture.name
        assert any(f"images/{picture.name})" in text for text in PAGES.values()), picture.name


def test_the_whole_public_api_and_every_setting_are_documented():
    api, flags = (PAGES[ROOT / "docs" / name] for name in ("python-api.md", "command-line.md"))
    assert [name for name in fragdash.__all__ if f"`{name}" not in api] == []
    assert [option.name for option in OPTIONS if f"`--{option.name}" not in flags] == []


def test_the_example_notebook_runs_and_draws_its_chart(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "first-curves.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300).execute(cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert any("Lognormal, MLE" in page for page in pages)
    assert 'imt="SA(0.6)"' in (tmp_path / "frame.xml").read_text()
