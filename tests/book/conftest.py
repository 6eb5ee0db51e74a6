import functools
import http.server
import os
import shutil
import threading
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

SITE = Path(__file__).parents[2] / "_build/html"


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
    if path is None:
        lacking("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def site_folder():
    if not (SITE / "index.html").exists():
        lacking("there is no built site: run 'make book' first")
    return SITE


@pytest.fixture(scope="module")
def site(site_folder):
    """The site's address. It is served from a sub-path, as on GitHub Pages."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=site_folder.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture
def visit(browser):
    """Open a page on a phone's screen; afterwards, fail on any error or any outside request."""
    problems, contexts = [], []

    def open_page(url, **options):
        context = browser.new_context(**{"viewport": {"width": 375, "height": 800}} | options)
        contexts.append(context)
        home = url[: url.index("/html/") + 6]
        context.route(
            lambda wanted: not wanted.startswith(home),
            lambda route: (problems.append(f"outside: {route.request.url}"), route.abort()),
        )
        page = context.new_page()
        page.on(
            "console", lambda m: m.type == "error" and problems.append(f"{m.text} {m.location}")
        )
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(url)
        if options.get("java_script_enabled", True):
            page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
