"""What grading one submission gives."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mark:
    """The result of one check. The hint is empty if it passed."""

    question: str
    check: str
    earned: float
    possible: float
    hint: str


@dataclass(frozen=True)
class Outcome:
    """A status, its explanation, and the marks: none if the submission could not be graded."""

    status: str
    notes: tuple[str, ...] = ()
    marks: tuple[Mark, ...] = ()

    @property
    def scores(self) -> dict[str, float]:
        """The points earned for each question."""
        scores: dict[str, float] = {}
        for mark in self.marks:
            scores[mark.question] = scores.get(mark.question, 0) + mark.earned
        return scores
