"""Follows the README, the tutorial and the guides as a reader would, and every link in the manual.

A page's `sh` blocks run in one shell, in an empty folder. A `text` block straight after one is what it prints, with `...` for any
text. A command that is meant to fail ends in `# exits with N`.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
DOCS = PROJECT / "docs"
PAGES = [PROJECT / "README.md", *sorted(DOCS.glob("*.md"))]
STEP = re.compile(r"^```sh\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
END_OF_STEP = "-- end of step --"


def text_of(page):
    return page.read_text(encoding="utf-8")


def runnable(commands):
    commands = commands.replace("cargo run --release --", "sicanon")
    commands = re.sub(r"^(cargo |pip |tools/).*\n", "", commands, flags=re.MULTILINE)
    return re.sub(
        r"^(.*?) +# exits with (\d)$", r"code=0; \1 || code=$?; test $code = \2", commands, flags=re.MULTILINE
    )


def fits(shown, printed):
    pattern = ".*".join(map(re.escape, re.sub(r"^\.\.\.\n", "...", shown, flags=re.MULTILINE).strip("\n").split("...")))
    return re.fullmatch(pattern, printed.strip("\n"), re.DOTALL) is not None


def follow(page, tmp_path):
    """Returns the folder that the reader is left with."""
    folder, programs = tmp_path / "work", tmp_path / "bin"
    folder.mkdir(exist_ok=True)
    programs.mkdir()
    (programs / "sicanon").symlink_to(Path(os.environ.get("SICANON", PROJECT / "target/debug/sicanon")).resolve())
    steps = STEP.findall(text_of(page))
    assert steps
    done = subprocess.run(
        ["sh", "-ec", "".join(f"{runnable(commands)}echo '{END_OF_STEP}'\n" for commands, _ in steps)],
        cwd=folder,
        env={**os.environ, "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        check=False,
    )
    *outputs, rest = done.stdout.split(f"{END_OF_STEP}\n")
    assert done.returncode == 0, f"{steps[len(outputs)][0]}\nfailed:\n{rest}"
    for (commands, shown), printed in zip(steps, outputs, strict=True):
        assert not shown or fits(shown, printed), f"{commands}\nprints:\n{printed}\nbut the page shows:\n{shown}"
    return folder


def test_the_readme(tmp_path):
    for folder in ("fixtures/thermoelectric", "pipelines"):
        shutil.copytree(PROJECT / folder, tmp_path / "work" / folder)
    folder = follow(PROJECT / "README.md", tmp_path)
    [excerpt] = re.findall(r"```csv\n(.*?)```", text_of(PROJECT / "README.md"), re.DOTALL)
    assert text_of(folder / "fixtures/thermoelectric/lab-b.csv").startswith(excerpt)
    assert_is_shown(folder / "zT.svg")


def test_the_tutorial(tmp_path):
    assert_is_shown(follow(DOCS / "tutorial.md", tmp_path) / "resistance.svg")


def assert_is_shown(figure):
    """Compares the words and numbers, which a change of style leaves alone."""
    drawn, shown = (re.findall(r">([^<]+)</text>", text_of(it)) for it in (figure, DOCS / figure.name))
    assert drawn and drawn == shown, f"copy {figure} to docs/"


@pytest.mark.parametrize("page", sorted(DOCS.glob("guide-*.md")), ids=lambda page: page.stem)
def test_a_guide(page, tmp_path):
    if "ssh-keygen" in text_of(page) and not shutil.which("ssh-keygen"):
        pytest.skip("needs ssh-keygen")
    follow(page, tmp_path)


def test_a_page_that_shows_other_output_fails():
    assert fits("...\nb ...\n...\n", "a\nb c\nd\n")
    assert not fits("...\nb 1\n", "a\nb 12\n")
    assert not fits("b\n", "warning\nb\n")


def prose(page):
    return re.sub(r"^```.*?^```", "", text_of(page), flags=re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [link for link in found if not re.match(r"[a-z]+:", link)]


def resolves(page, link):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors(target))


def test_every_link_resolves():
    assert not [f"{page.name}: {link}" for page in PAGES for link in links(page) if not resolves(page, link)]


def test_the_reference_lists_every_page():
    listed = {link.partition("#")[0] for link in links(DOCS / "reference.md")}
    assert {page.name for page in DOCS.glob("*.md")} - listed == {"reference.md"}
