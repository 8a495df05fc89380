"""Every example of the manual runs, and the command reference is current.

A page's blocks run in order, in one folder. A `python` block runs in the page's namespace, unless its
first line is a comment that names a file: then it is written there, as is an `inp` block. A `console` block
runs its lines that start with `$ asterlite` or `$ ccx`.
"""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest
from external_models import calculix

from asterlite.commands.study import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|inp|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
TOPS = (".ci", "asterlite", "benchmarks", "commands", "conformance", "docs", "testcases", "tests")
FOLDERS_OF_USERS = {"pictures/"}  # which the examples write


def text_of(page):
    return page.read_text(encoding="utf-8")


def run_calculix(job):
    """The manual's input is that of a bundled case, whose output serves where CalculiX is missing."""
    kept = ROOT / "testcases" / job / job
    assert text_of(Path(f"{job}.inp")) == text_of(kept.with_suffix(".inp"))
    if shutil.which("ccx"):
        calculix(job)
    else:
        for suffix in (".sti", ".mas", ".dof"):
            shutil.copy(kept.with_suffix(suffix), ".")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(text_of(page))], ids=lambda p: p.name
)
def test_the_examples_run(page, program, session):
    from matplotlib import pyplot

    namespace = {"__name__": "__main__"}
    for language, code in BLOCK.findall(text_of(page)):
        if language == "inp":
            Path(re.match(r"\*\* (\w+\.inp)", code)[1]).write_text(code, encoding="utf-8")
        elif language == "console":
            for job in re.findall(r"^\$ ccx (\w+)", code, re.MULTILINE):
                run_calculix(job)
            for line in re.findall(r"^\$ asterlite (.*)", code.replace("\\\n", ""), re.MULTILINE):
                done = program(*shlex.split(line, comments=True))
                assert done.code == 0, line + done.out + done.err
        elif named := re.match(r"# (\S+\.(?:comm|py|csv|export))\n", code):
            Path(named[1]).write_text(code, encoding="utf-8")
        else:
            exec(compile(code, page.name, "exec"), namespace)
            assert session.failed_checks == []
    pyplot.close("all")


@pytest.mark.parametrize(
    ("page", "case"),
    [("piping", "hot_pipe"), ("nonlinear-steps", "pipe_on_supports"), ("wear", "u_bend_wear")],
)
def test_a_page_quotes_its_deck(page, case):
    blocks = re.findall(r"^```py\n(.*?)^```", text_of(ROOT / f"docs/{page}.md"), re.MULTILINE | re.DOTALL)
    deck = text_of(ROOT / f"testcases/{case}/{case}.comm")
    assert blocks and all(block in deck for block in blocks)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", text_of(page), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_cited_source_paths_exist(page):
    """A path is from the root, or else it ends that of a source: `links/` in a text on its package."""
    sources = [f"/{path.relative_to(ROOT).as_posix()}" for top in TOPS for path in (ROOT / top).rglob("*")]
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)
    words = {word for quoted in re.findall(r"`([^`]*)`", prose) for word in quoted.split()}
    missing = []
    for word in sorted(words - FOLDERS_OF_USERS):
        if "/" in word and word.split("/")[0] in TOPS:
            found = any(ROOT.glob(word))
        elif re.fullmatch(r"[a-z_][a-z_/]*(\.py|/)", word):
            found = (ROOT / word).exists() or any(path.endswith(f"/{word.rstrip('/')}") for path in sources)
        else:
            continue
        if not found:
            missing.append(word)
    assert missing == []


def test_the_pictures_cited_are_those_kept_and_those_that_the_script_makes():
    folder = ROOT / "docs/pictures"
    cited = {page.parent / file for page in PAGES for file in re.findall(r"!\[.*?\]\((.*?)\)", text_of(page))}
    made = {folder / f"{name}.png" for name in runpy.run_path(str(folder / "make.py"))["PICTURES"]}
    assert cited == made
    assert {path for path in folder.iterdir() if path.is_file() and path.suffix != ".py"} == made


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of(PAGES[0])] == []


def test_the_command_reference_is_current():
    assert text_of(ROOT / "docs/commands.md") == reference.page(), (
        "run: asterlite doc --all > docs/commands.md"
    )
