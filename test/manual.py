"""The manual's pages, as the tests read them."""

import re
import shlex
from dataclasses import dataclass

from markdown_it import MarkdownIt

from support import ROOT

MARKDOWN = MarkdownIt("commonmark").enable("table")


@dataclass(frozen=True)
class Step:
    """A command of a page, and what the page says that it prints."""

    words: tuple[str, ...]
    shown: str = ""

    def printed_by(self, output):
        """Whether `output` has the shown lines, whole and in order. `...` stands for any text."""
        lines = (" ".join(line.split()) for line in output.splitlines())
        for shown in filter(None, (" ".join(line.split()) for line in self.shown.splitlines())):
            pattern = ".*".join(map(re.escape, shown.split("...")))
            if shown != "..." and not any(re.fullmatch(pattern, line) for line in lines):
                return False
        return True


def steps(page):
    """Each command in the `sh` blocks of docs/`page`.

    A `text` block straight after an `sh` block is what the last of its commands prints.
    """
    found, tokens = [], MARKDOWN.parse((ROOT / "docs" / page).read_text())
    for token, after in zip(tokens, [*tokens[1:], None], strict=True):
        if token.info == "sh":
            lines = token.content.replace("\\\n", "").splitlines()
            *first, last = filter(None, (tuple(shlex.split(line, comments=True)) for line in lines))
            shown = after.content if after and after.info == "text" else ""
            found += [*map(Step, first), Step(last, shown)]
    return found
