"""The process that has Otter run one notebook."""

import os
import pickle
import tempfile
from pathlib import Path
from typing import Any

from otter.api import grade_submission

from coursework.outcome import Mark, Outcome

OUTCOME = "outcome.pickle"


def work(notebook: Path, bundle: Path, folder: Path) -> None:
    """Grade the notebook, and leave the outcome in the folder, with all temporary files."""
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(nowhere.fileno(), 2)
    tempfile.tempdir = str(folder)
    # Without the marker's own kernels and start-up files, "python3" means this environment.
    os.environ.update(dict.fromkeys(("JUPYTER_DATA_DIR", "IPYTHONDIR", "TMPDIR"), str(folder)))
    try:
        outcome = _outcome(grade_submission(str(notebook), str(bundle), quiet=True))
    except Exception as error:
        outcome = Outcome("crashed", (f"Python stopped: {type(error).__name__}: {error}",))
    (folder / "partial").write_bytes(pickle.dumps(outcome))
    (folder / "partial").rename(folder / OUTCOME)


def _outcome(results: Any) -> Outcome:
    errors = tuple(
        f"The cell that starts {cell.source.strip().splitlines()[0][:60]!r} raised "
        f"{output.ename}: {output.evalue[:200]}"
        for cell in results.notebook.cells
        for output in cell.get("outputs", [])
        if output.output_type == "error"
    )
    if results.has_catastrophic_failure():
        return Outcome("crashed", ("The checks could not be run after the notebook.", *errors))
    marks = tuple(
        Mark(
            question,
            result.test_case.name,
            result.test_case.points if result.passed else 0,
            result.test_case.points,
            "" if result.passed else result.message.split("AssertionError: ", 1)[-1],
        )
        for question, file in results.results.items()
        for result in file.test_case_results
    )
    return Outcome("graded with errors" if errors else "graded", errors, marks)
