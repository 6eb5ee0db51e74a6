"""Grade one file."""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from coursework.bundle import Manifest
from coursework.notebooks import KERNEL
from coursework.outcome import Outcome
from coursework.supervisor import supervise

# Every check is run after the last cell, so the notebook's own calls to them must do nothing.
MAKES_GRADER = re.compile(r"^grader = otter\.Notebook\(.*\)", re.MULTILINE)
IDLE_GRADER = "import unittest.mock; grader = unittest.mock.Mock()"


def grade_file(path: Path, bundle: Path, manifest: Manifest, timeout: float) -> Outcome:
    """Grade a copy of the file's code. Whatever is wrong with the file goes in the outcome."""
    if not path.is_file():
        return Outcome("not a notebook", ("It is an empty folder, or a link to no file.",))
    try:
        handed_in = json.loads(path.read_bytes())
        cells = [_runnable(cell) for cell in handed_in["cells"] if cell["cell_type"] == "code"]
        metadata = handed_in.get("metadata", {})
        assignment = metadata.get("otter", {}).get("assignment_name", manifest.assignment)
        release = metadata.get("coursework", {}).get("release", manifest.release)
    except OSError as error:
        return Outcome("not a notebook", (f"It could not be read: {error.strerror}.",))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return Outcome("not a notebook", ("It is not a Jupyter notebook, or it is damaged.",))
    if assignment != manifest.assignment:
        note = f"It is for {assignment!s:.60}, and this is {manifest.assignment}."
        return Outcome("wrong assignment", (note,))

    metadata = {"kernelspec": KERNEL, "otter": {"assignment_name": assignment}}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, f"{manifest.assignment}.ipynb")
        nbformat.write(new_notebook(cells=cells, metadata=metadata), copy)
        outcome = supervise(copy, bundle.resolve(), Path(folder), timeout)
    if release != manifest.release:
        note = f"It came from another seed: its release is {release!s:.20}, not {manifest.release}."
        return replace(outcome, notes=(note, *outcome.notes))
    return outcome


def _runnable(cell: dict[str, Any]) -> nbformat.NotebookNode:
    """Return only a cell's code. Tags are dropped, so an answer in a check cell counts too."""
    code = "".join(cell["source"]).encode(errors="replace").decode()
    return new_code_cell(MAKES_GRADER.sub(IDLE_GRADER, code))
