"""The command: ``python -m coursework build`` and ``python -m coursework grade``."""

import argparse
import sys
from importlib.util import find_spec
from pathlib import Path

from coursework import SEED

HOME = Path("_build", "coursework")


def main(arguments: list[str] | None = None) -> int:
    """Run the command. A user's mistake gives one message and the status 2."""
    options = _parser().parse_args(arguments)
    try:
        if find_spec("otter") is None:
            raise ValueError("otter-grader is not installed; run `make setup`")
        if options.command == "build":
            from coursework.release import build

            out = options.out or HOME / f"seed-{options.seed}"
            build(options.seed, out)
            print(f"Give students only {out / 'student'}. Solutions and bundles are beside it.")
        else:
            from coursework.grading import grade

            out = options.out or HOME / "grades" / options.bundle.stem
            print(grade(options.bundle, options.submissions, out, options.timeout))
    except (ValueError, OSError) as error:
        print(f"coursework: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("coursework: interrupted", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m coursework", description="Set and mark coursework.")
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="make student notebooks, solutions and bundles")
    build.add_argument("--seed", type=int, default=SEED, help="sets the data and the parameters")
    build.add_argument("--out", type=Path, help=f"default: {HOME / 'seed-SEED'}")
    grade = commands.add_parser(
        "grade",
        help="write a gradebook and feedback",
        description="This runs students' code as you. docs/teaching.md says how to isolate it.",
    )
    grade.add_argument("bundle", type=Path, help="the assignment's .zip, from the build you set")
    grade.add_argument("submissions", type=Path, help="a folder of notebooks")
    grade.add_argument("--out", type=Path, help=f"a new folder; default: {HOME / 'grades/NAME'}")
    grade.add_argument(
        "--timeout", type=float, default=300, help="seconds for each submission; default: 300"
    )
    return parser


if __name__ == "__main__":
    sys.exit(main())
