"""What the manual names must exist: pages, sections, figures, inputs, keys and targets."""
import json
import re

import pytest

from harness import ROOT, spinhydro

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def text_of(path):
    return path.read_text(encoding="utf-8")


def links_of(page):
    """Each local link, as a file and the anchor of a section in it."""
    for target in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text_of(page)):
        name, _, anchor = target.partition("#")
        yield (page.parent / name).resolve() if name else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_lead_somewhere(page):
    assert [(path.name, anchor) for path, anchor in links_of(page)
            if not path.exists() or anchor and anchor not in anchors_of(path)] == []


def test_every_page_and_figure_is_linked_to():
    linked = {path for page in PAGES for path, _ in links_of(page) if path != page}
    assert {*PAGES[1:], *(ROOT / "docs" / "figures").iterdir()} - linked == set()


def test_the_pages_and_inputs_that_are_named_exist():
    sources = [path for folder in ("src", "include", "inputs", "jobs", "tools")
               for path in (ROOT / folder).rglob("*")
               if path.suffix in (".c", ".h", ".def", ".ini", ".py", ".mk", ".sbatch")]
    named = {name for path in sources + PAGES for name in re.findall(
        r"(?<![\w/])(?:docs/\w+\.md|inputs/[\w/]+\.(?:ini|csv))", text_of(path))}
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_keys_that_are_named_exist():
    keys = set(json.loads(spinhydro("params", "--json").stdout))
    sections = "|".join({key.split(".")[0] for key in keys})
    named = {name for page in PAGES
             for name in re.findall(rf"(?<![\w/.])((?:{sections})\.[a-z_0-9]+) ?=", text_of(page))}
    assert len(named) > 20
    assert named - keys == set()


def test_the_targets_that_are_named_exist():
    rules = "\n".join(map(text_of, [ROOT / "Makefile", *(ROOT / "tools" / "make").glob("*.mk")]))
    targets = {name for names in re.findall(r"^([\w ./-]+):", rules, re.M)
               for name in names.split()}
    named = {name for page in PAGES
             for name in re.findall(r"(?:`|^ *)make ([a-z][\w./-]*)", text_of(page), re.M)}
    assert len(named) > 10
    assert named - targets == set()
