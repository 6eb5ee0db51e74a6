"""The grading command, on submissions that go wrong."""

import os
import shutil
import zipfile

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from coursework import gradebook
from coursework.__main__ import main


@pytest.fixture
def bundle(release):
    return release / "gradescope" / "a1-records.zip"


def hand_in(path, code):
    nbformat.write(new_notebook(cells=[new_code_cell(code)]), path)


def test_bad_submissions_get_rows_and_the_rest_are_graded(
    release, other_release, bundle, inbox, grade, tmp_path
):
    hand_in(inbox / "a-crash.ipynb", "import os; os._exit(1)")
    (inbox / "b-essay.ipynb").write_text("Dear marker")
    (inbox / "c-list.ipynb").write_text("[1, 2]")
    (inbox / "d-photo.jpg").write_bytes(b"\xff\xd8\xff\xe0")
    (inbox / "e-nothing").mkdir()
    shutil.copy(release / "student" / "a2-new-member.ipynb", inbox / "f-other.ipynb")
    (inbox / ".DS_Store").touch()
    late = nbformat.read(other_release / "solutions" / "a1-records.ipynb", 4)
    late.metadata.kernelspec.name = "a-kernel-on-my-laptop"
    late.cells.insert(0, new_code_cell("1 / 0"))
    late.cells[-1].source += "\ndef record_spells(readings): raise SystemExit('I give up')"
    (inbox / "Zoë Ng").mkdir()
    nbformat.write(late, inbox / "Zoë Ng" / "work (1).ipynb")
    before = {path: path.read_bytes() for path in inbox.rglob("*") if path.is_file()}

    rows = grade(bundle)

    graded = rows.pop("Zoë Ng/work (1).ipynb")
    assert {name: row["status"] for name, row in rows.items()} == {
        "a-crash.ipynb": "crashed",
        "b-essay.ipynb": "not a notebook",
        "c-list.ipynb": "not a notebook",
        "d-photo.jpg": "not a notebook",
        "'e-nothing": "not a notebook",
        "f-other.ipynb": "wrong assignment",
    }
    for row in rows.values():
        assert row["q1"] == row["automatic_total"] == "" and row["note"]
        assert row["note"] in (tmp_path / "grades" / row["feedback"]).read_text("utf-8")
    assert graded["status"] == "graded with errors"
    assert "another seed" in graded["note"] and "ZeroDivisionError" in graded["note"]
    assert (graded["q1"], graded["q3"]) == ("3", "0")
    feedback = (tmp_path / "grades" / graded["feedback"]).read_text("utf-8")
    assert feedback.startswith("Coursework feedback, format 1\n")
    assert "0/2  The warranty\n       Hint: Solve for u first." in feedback
    assert "SystemExit: I give up" in feedback and "assert" not in feedback
    assert " ".join(graded) == (
        "submission status q1 q2 q3 q4 q5 automatic_total automatic_possible q6_written "
        "written_possible note feedback assignment release format"
    )
    assert before == {path: path.read_bytes() for path in inbox.rglob("*") if path.is_file()}


def test_an_endless_loop_is_stopped_and_the_next_file_gets_its_row(bundle, inbox, grade, tmp_path):
    record = tmp_path / "pid"
    code = f"import os\nprint(os.getpid(), file=open({str(record)!r}, 'w'), flush=True)"
    hand_in(inbox / "loop.ipynb", f"{code}\nwhile True: pass")
    (inbox / "next.ipynb").touch()
    rows = grade(bundle, "--timeout", "15")
    assert [row["status"] for row in rows.values()] == ["timed out", "not a notebook"]
    if not record.exists():
        pytest.skip("the limit passed before the loop began, so there is no kernel to look for")
    pid = int(record.read_text())
    assert not psutil.pid_exists(pid) or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE


def test_a_submission_over_the_memory_limit_is_stopped(bundle, inbox, grade, monkeypatch):
    monkeypatch.setattr("coursework.supervisor.MEMORY_LIMIT", 2**20)
    hand_in(inbox / "big.ipynb", "pass")
    (row,) = grade(bundle).values()
    assert row["status"] == "crashed" and "GB of memory" in row["note"]


def test_file_names_stay_text(bundle, inbox, grade):
    names = ["=1+1.ipynb", "+1.ipynb", "-1.ipynb", "@x.ipynb", " =1.ipynb", "007", "1e5", "TRUE"]
    plain = ["007.ipynb", 'a,"b";c.ipynb', "é" * 120 + ".ipynb"]
    for name in [*names, *plain, "two\nlines.ipynb"]:
        (inbox / name).touch()
    rows = grade(bundle)
    assert set(rows) == {*(f"'{name}" for name in names), *plain, r"two\nlines.ipynb"}
    assert len({row["feedback"] for row in rows.values()}) == len(rows)
    assert gradebook.as_text(os.fsdecode(b"\xff.ipynb")) == r"'\udcff.ipynb"


def test_an_earlier_gradebook_is_kept(bundle, inbox, grade, tmp_path, capsys):
    (inbox / "empty.ipynb").touch()
    grade(bundle)
    book = tmp_path / "grades" / "gradebook.csv"
    book.write_text("with my marks")
    assert main(["grade", str(bundle), str(inbox), "--out", str(book.parent)]) == 2
    assert "never overwritten" in capsys.readouterr().err
    assert book.read_text() == "with my marks"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("missing.zip inbox", "missing.zip is not a file"),
        ("inbox/x.ipynb inbox", "is not a bundle"),
        ("future.zip inbox", "a bundle of format 99"),
        ("good.zip missing", "missing is not a folder"),
        ("good.zip empty", "holds no submissions"),
        ("good.zip inbox --out inbox/grades", "inside the folder of submissions"),
        ("good.zip inbox --timeout 0", "the timeout is 0"),
        ("good.zip inbox --timeout nan", "the timeout is nan"),
    ],
)
def test_a_mistake_gets_one_message(bundle, inbox, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(inbox.parent)
    shutil.copy(bundle, "good.zip")
    with zipfile.ZipFile("future.zip", "w") as archive:
        archive.writestr("coursework.json", '{"format": 99}')
    os.mkdir("empty")
    (inbox / "x.ipynb").touch()
    assert main(["grade", *arguments.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line and not os.path.exists("_build")
