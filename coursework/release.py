"""Build every assignment for one seed."""

from pathlib import Path

from coursework.bundle import bundle
from coursework.drawing import draw
from coursework.notebooks import notebook
from coursework.source import SOURCES, read_source


def build(seed: int, out: Path) -> None:
    """Write student notebooks, solutions and bundles. Never replace a file that differs."""
    if seed < 0:
        raise ValueError(f"the seed is {seed}; it must be 0 or more")
    files: dict[Path, bytes] = {}
    for path in SOURCES:
        drawn = draw(read_source(path), seed)
        name = drawn.source.name
        files[out / "student" / f"{name}.ipynb"] = notebook(drawn, solved=False).encode()
        files[out / "solutions" / f"{name}.ipynb"] = notebook(drawn, solved=True).encode()
        files[out / "gradescope" / f"{name}.zip"] = bundle(drawn)
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise ValueError(
                f"{path} exists and differs from this build, so nothing was written; "
                f"move {out} away, or choose another folder with OUT= or --out"
            )
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
