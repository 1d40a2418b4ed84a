import re
import shlex
import shutil
from pathlib import Path

import pytest

import polyrep as pr

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("proofs/*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)


def commands(page):
    lines = (
        line.removeprefix(".ci/env ") for block in blocks(page, "sh") for line in block.splitlines()
    )
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("polyrep ")]


@pytest.mark.parametrize("page", [*filter(commands, PAGES)], ids=lambda page: page.name)
def test_the_commands_shown_run(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    for words in commands(page):
        ran = run(*words)
        assert ran.status == 0, (words, ran.err)


def test_the_instance_shown_loads(tmp_path):
    (text,) = blocks(ROOT / "docs/formats.md", "toml")
    (tmp_path / "shown.toml").write_text(text)
    assert pr.load(tmp_path / "shown.toml").lives == (3, 18)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            assert anchor in (re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings)
