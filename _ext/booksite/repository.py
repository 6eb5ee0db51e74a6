"""Find where the book is published, for the source and Binder buttons."""

import os
import re
import subprocess
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sphinx.application import Sphinx

BINDER = "https://mybinder.org"


def address(folder: Path) -> str | None:
    """Return the repository's web address, from the environment or else from the git remote."""
    if given := os.environ.get("BOOK_REPOSITORY"):
        if not (url := _web_address(given)):
            raise ValueError(f"BOOK_REPOSITORY is {given!r}; it must be a GitHub or GitLab address")
        return url
    if not (folder / ".git").exists():  # an enclosing repository is not this book's
        return None
    if slug := os.environ.get("GITHUB_REPOSITORY"):
        return _web_address(f"https://github.com/{slug}")
    try:
        command = ["git", "-C", str(folder), "remote", "get-url", "origin"]
        return _web_address(subprocess.run(command, capture_output=True, text=True).stdout.strip())
    except FileNotFoundError:
        return None


def _web_address(remote: str) -> str | None:
    """Turn an https or ssh remote into a web address, leaving out any credentials."""
    pattern = r"(?:\w+://)?(?:[^@/]+@)?(github\.com|gitlab\.com)[:/]([\w.-]+/[\w.-]+?)(?:\.git)?/?"
    found = re.fullmatch(pattern, remote)
    return f"https://{found[1]}/{found[2]}" if found else None


def add_buttons(app: Sphinx, config: Any) -> None:
    options, url = config.html_theme_options, address(Path(app.srcdir))
    options["repository_url"] = url or ""
    options["repository_branch"] = os.environ.get("BOOK_BRANCH", "main")
    options["use_repository_button"] = options["use_source_button"] = bool(url)
    launch = {"binderhub_url": BINDER, "notebook_interface": "jupyterlab"}
    options["launch_buttons"] = launch if url else {}


def resolve_binder_links(app: Sphinx, docname: str, source: list[str]) -> None:
    """Give each ``[text](binder:PATH)`` its address; with no repository, leave the link out."""
    options = app.config.html_theme_options
    site, _, slug = options["repository_url"].removeprefix("https://").partition("/")
    spec = f"gh/{slug}" if site == "github.com" else f"gl/{quote(slug, safe='')}"
    start = f"{BINDER}/v2/{spec}/{options['repository_branch']}?urlpath=lab/tree/"
    link = re.compile(r"( *· *)?\[([^]]*)]\(binder:([^)]*)\)")
    source[0] = link.sub(
        lambda m: f"{m[1] or ''}[{m[2]}]({start}{m[3]})" if slug else "", source[0]
    )
