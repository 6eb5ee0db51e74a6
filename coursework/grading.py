"""Grade a folder of submissions."""

import csv
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from coursework import gradebook
from coursework.bundle import read_manifest
from coursework.submission import grade_file


def grade(bundle: Path, submissions: Path, out: Path, timeout: float) -> Path:
    """Write feedback and a gradebook in a new folder, and return the gradebook's path."""
    manifest = read_manifest(bundle)
    if not 0 < timeout < math.inf:
        raise ValueError(f"the timeout is {timeout:g}; it must be a positive number of seconds")
    if not submissions.is_dir():
        raise ValueError(f"{submissions} is not a folder of submissions")
    paths = list(_submissions(submissions))
    if not paths:
        raise ValueError(f"{submissions} holds no submissions")
    if out.resolve().is_relative_to(submissions.resolve()):
        raise ValueError(f"{out} is inside the folder of submissions; choose a place outside it")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ValueError(
            f"{out} exists, and grades are never overwritten; "
            "choose another folder with OUT= or --out"
        )
    (out / "feedback").mkdir(parents=True)

    # An interrupted run keeps its rows, under a name that says they are not all there.
    unfinished = out / "unfinished.csv"
    with unfinished.open("x", newline="", encoding="utf-8-sig") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        for number, path in enumerate(paths, start=1):
            name = path.relative_to(submissions).as_posix()
            outcome = grade_file(path, bundle, manifest, timeout)
            feedback = gradebook.feedback_name(number, name)
            (out / feedback).write_text(gradebook.feedback(name, outcome, manifest), "utf-8")
            row = gradebook.row(name, feedback, outcome, manifest)
            writer.writerows([row.keys(), row.values()] if number == 1 else [row.values()])
            file.flush()
            progress = f"{number}/{len(paths)} {gradebook.printable(name)}: {outcome.status}"
            print(progress, file=sys.stderr)
    return unfinished.rename(out / "gradebook.csv")


def _submissions(folder: Path) -> Iterator[Path]:
    """Yield every file at any depth, and every empty subfolder, but nothing hidden."""
    for path in sorted(folder.iterdir()):
        if not path.name.startswith((".", "__MACOSX")):
            inside = list(_submissions(path)) if path.is_dir() and not path.is_symlink() else []
            yield from inside or [path]
