"""Sphinx's settings for `./run docs`. The pages are the repository's Markdown files."""

from pathlib import Path
from typing import Any

import admit

project = "admit"
release = admit.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/site/*-reference.md", "examples/README.md"]
exclude_patterns = ["build*", ".git"]
myst_heading_anchors = 3
default_role = "code"
autodoc_typehints = "signature"
autodoc_default_options = {"members": True, "undoc-members": True}
html_theme = "furo"
html_title = f"admit {release}"
html_show_copyright = False
html_copy_source = False


def add_contents(_app: Any, page: str, source: list[str]) -> None:
    """The README stays plain Markdown, so the sidebar's order is kept apart from it."""
    if page == root_doc:
        source[0] += "\n" + (Path(__file__).parent / "contents.md").read_text()


def hide_constructors(_app: Any, kind: str, *details: Any) -> tuple[str, None] | None:
    """Only the library makes results, and their constructors name private fields."""
    signature = details[3]
    return ("", None) if kind == "class" and signature else None


def setup(app: Any) -> None:
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-signature", hide_constructors)
