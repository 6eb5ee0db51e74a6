"""The stored form of grades: the gradebook's rows, and feedback. See docs/teaching.md."""

import re
from pathlib import PurePosixPath

from coursework.bundle import Manifest
from coursework.outcome import Outcome

FORMAT = 1


def row(name: str, feedback: str, outcome: Outcome, manifest: Manifest) -> dict[str, object]:
    """Return a submission's row. Marks that nobody has given are empty, and not zero."""
    scores = outcome.scores
    return {
        "submission": as_text(name),
        "status": outcome.status,
        **{question: scores.get(question, "") for question in manifest.automatic},
        "automatic_total": sum(scores.values()) if scores else "",
        "automatic_possible": sum(manifest.automatic.values()),
        **{f"{question}_written": "" for question in manifest.written},
        "written_possible": sum(manifest.written.values()),
        "note": printable(" ".join(outcome.notes))[:1000],  # it starts with our words
        "feedback": feedback,
        "assignment": manifest.assignment,
        "release": manifest.release,
        "format": FORMAT,
    }


def feedback_name(number: int, name: str) -> str:
    """Return a path that is safe on any system, and unique to the row."""
    stem = re.sub(r"\W+", "-", str(PurePosixPath(name).with_suffix("")))[:50].strip("-")
    return f"feedback/{number:03}-{stem}.txt"


def feedback(name: str, outcome: Outcome, manifest: Manifest) -> str:
    """Return a student's feedback, as plain text."""
    scores = outcome.scores
    lines = [
        f"Coursework feedback, format {FORMAT}",
        f"Assignment: {manifest.assignment}, release {manifest.release}",
        f"Submission: {name}",
        f"Status: {outcome.status}",
        *outcome.notes,
    ]
    if scores:
        lines += ["", f"Checks: {sum(scores.values()):g} of {sum(manifest.automatic.values())}"]
        for question, possible in manifest.automatic.items():
            lines += ["", f"{question}: {scores.get(question, 0):g} of {possible}"]
            for mark in outcome.marks:
                if mark.question == question:
                    lines.append(f"  {mark.earned:g}/{mark.possible:g}  {mark.check}")
                    lines += [f"       Hint: {mark.hint[:500]}"] if mark.hint else []
    lines.append("")
    for question, possible in manifest.written.items():
        lines.append(f"{question}: written, out of {possible}; marked separately by its rubric.")
    return "\n".join(map(printable, lines)) + "\n"


def printable(text: str) -> str:
    """Spell out line breaks, control characters and undecodable bytes as escapes."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def as_text(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet might read as anything but text."""
    name = printable(name)
    return name if re.fullmatch(r"\w.*\.[A-Za-z]{2,}", name) else f"'{name}"
