"""The manual's links, its index, and its generated parts."""

import os
import re
import runpy
from collections import Counter
from itertools import pairwise
from urllib.parse import unquote, urlsplit

import pytest

from manual import MARKDOWN, Step
from support import ROOT

INDEX = ROOT / "docs/README.md"


def files(*endings):
    for folder, inner, names in os.walk(ROOT):
        inner[:] = [name for name in inner if name[0] != "." and name not in ("build", "dist")]
        yield from (ROOT / folder / name for name in names if name.endswith(endings))


def links(page):
    """Of text and images alike, but for those to other sites."""
    for token in MARKDOWN.parse(page.read_text()):
        for child in token.children or ():
            target = urlsplit(child.attrs.get("href") or child.attrs.get("src") or "")
            if (target.path or target.fragment) and not target.scheme:
                path = (page.parent / unquote(target.path)).resolve() if target.path else page
                yield path, unquote(target.fragment)


def anchors(page):
    """As GitHub names them."""
    tokens, seen = MARKDOWN.parse(page.read_text()), Counter()
    for token, inline in pairwise(tokens):
        if token.type == "heading_open":
            title = "".join(child.content for child in inline.children)
            slug = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1


def broken_links(page):
    return [
        f"{path.name}#{anchor}".rstrip("#")
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]


def test_every_link_anchor_and_image_leads_somewhere():
    broken = {str(page.relative_to(ROOT)): broken_links(page) for page in files(".md")}
    assert {"README.md", "docs/README.md"} <= broken.keys()
    assert {page: found for page, found in broken.items() if found} == {}


def test_a_broken_link_anchor_or_image_is_found(tmp_path):
    (page := tmp_path / "a.md").write_text(
        "# The `rider's` stop\n[a](#the-riders-stop) [b](a.md#stop) ![c](c.png) `[d](d.md)`\n\n"
        "| [e](e.md) |\n| --- |\n"
    )
    assert broken_links(page) == ["a.md#stop", "c.png", "e.md"]


def test_every_page_that_code_or_configuration_names_exists():
    texts = (
        file.read_text(errors="replace")
        for file in files(".py", ".yaml", ".sh", ".h", ".ino", ".xml")
    )
    named = {name for text in texts for name in re.findall(r"\bdocs/[\w-]+\.md", text)}
    assert "docs/safety.md" in named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_every_page_is_in_the_index():
    assert set(ROOT.glob("docs/*.md")) - {path for path, _ in links(INDEX)} == {INDEX}


def test_the_generated_reference_is_up_to_date():
    outdated = runpy.run_path(str(ROOT / "docs/generate.py"))["outdated"]()
    assert not [page.name for page in outdated], "run: .venv/bin/python docs/generate.py"


@pytest.mark.parametrize(
    ("output", "agrees"),
    [
        ("start\ntime_s   4.2\nmore\nsuccess  yes", True),
        ("time_s 4.2\nsuccess no", False),
        ("time_s 4.2\nsuccess yes and no", False),
        ("success yes\ntime_s 4.2", False),
    ],
)
def test_a_command_must_print_the_lines_that_its_page_shows(output, agrees):
    assert Step((), "time_s ...\n...\nsuccess yes").printed_by(output) == agrees
