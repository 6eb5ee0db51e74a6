"""Check a user's lifetimes, and hold them sorted."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from clrbte.arrays import Array
from clrbte.datasets.lifetimes import Lifetimes
from clrbte.families.scipy_private import censored_parts

BELOW, EXACT, ABOVE = -1, 0, 1  # where the true lifetime lies, relative to the recorded time


@dataclass(frozen=True, eq=False)
class Sample:
    """Times in increasing order, each with its status. A recorded zero is BELOW ``zero_below``."""

    x: Array
    status: NDArray[np.int8]
    zero_below: float | None = None

    @classmethod
    def of(cls, x: Array, status: Any = None, zero_below: float | None = None) -> "Sample":
        """Sort times that are known to be valid."""
        if status is None or not np.any(status):
            return cls(np.sort(x), np.zeros(len(x), np.int8), zero_below)
        order = np.lexsort((status, x))
        return cls(x[order], status[order].astype(np.int8), zero_below)

    @property
    def n(self) -> int:
        return len(self.x)

    @property
    def complete(self) -> bool:
        return not self.status.any()

    @property
    def simulable(self) -> bool:
        """Whether a model of the lifetimes is enough to say how such a sample is recorded."""
        rounded = self.x[self.status == BELOW]
        return not self.count(ABOVE) and not (rounded.size and self.x[0] < rounded[0])

    def count(self, status: int) -> int:
        return int(np.count_nonzero(self.status == status))

    def require_complete(self, what: str) -> None:
        """Refuse something that is valid only when every lifetime was seen exactly."""
        if not self.complete:
            raise ValueError(
                f"{what} is not valid for censored data, and {self.n - self.count(EXACT)} of these "
                f"{self.n} times are censored or recorded as zero"
            )


def read_sample(data: Any, event: Any, zero_below: Any, support: tuple[float, float]) -> Sample:
    """Copy and check the data, which must lie inside a model's ``support``."""
    low, high = support
    lifetimes_only = low == 0
    rows = data.rows if isinstance(data, Lifetimes) else None
    if isinstance(data, stats.CensoredData | Lifetimes):
        data, event = _unpack(data, event)
    x = _numbers("times", data)
    if x.size == 0:
        raise ValueError("the data are empty; a fit needs observations")
    _refuse("times", x, ~np.isfinite(x), "every time must be a finite number")
    status = np.zeros(len(x), np.int8)
    if event is not None:
        seen = _numbers("event", event, flags=True)
        if len(seen) != len(x):
            raise ValueError(f"event has {len(seen)} values and times has {len(x)}; they must pair")
        rule = "it must be 1 or True (failure seen), or 0 or False (censored)"
        _refuse("event", seen, (seen != 0) & (seen != 1), rule)
        if not seen.any():
            raise ValueError(f"all {len(x)} times are censored; a fit needs observed failures")
        status[seen == 0] = ABOVE
    if lifetimes_only:
        _refuse("times", x, x < 0, "a lifetime cannot be negative: it must be positive")
        rule = "a time censored at zero says nothing about lifetimes, so remove it"
        _refuse("times", x, (x == 0) & (status == ABOVE), rule, rows)
    if zero_below is not None:
        number = isinstance(zero_below, numbers.Real) and not isinstance(zero_below, bool)
        if not number or not 0 < float(zero_below) < np.inf:
            raise ValueError(f"zero_below is {zero_below!r}; it must be a positive number")
        zeros = (x == 0) & (status == EXACT)
        status[zeros], x[zeros] = BELOW, zero_below
    elif lifetimes_only:
        rule = (
            "a lifetime must be positive. If a recorded zero means 'less than r', "
            "give zero_below=r (on the command line, --zero-below R)"
        )
        _refuse("times", x, x == 0, rule, rows)
    rule = f"this model needs values strictly between {low:g} and {high:g}"
    _refuse("times", x, (x <= low) | (x >= high), rule, rows)
    return Sample.of(x, status, zero_below)


def require_enough(sample: Sample, name: str, n_parameters: int) -> None:
    """Refuse a sample that cannot determine the named model's parameters."""
    needed = n_parameters + 1
    if sample.n < needed:
        raise ValueError(
            f"the data are too short: {name} needs at least {needed} observations, one more "
            f"than its parameters, and has {sample.n}"
        )
    if sample.x[0] == sample.x[-1]:
        raise ValueError(f"the data are constant: every time is {sample.x[0]:g}; they must vary")
    failed = sample.x[sample.status != ABOVE]
    if needed > 2 and failed[0] == failed[-1]:
        raise ValueError(
            f"every observed failure is at {failed[0]:g}; {name} needs at least two "
            "different failure times"
        )


def _unpack(data: Any, event: Any) -> tuple[Any, Any]:
    if isinstance(data, Lifetimes) and data.event is None:
        return data.times, event
    if event is not None:
        raise ValueError(f"event was given twice: this {type(data).__name__} already holds it")
    if isinstance(data, Lifetimes):
        return data.times, data.event
    exact, right, others = censored_parts(data)
    if others:
        raise ValueError(
            f"{others} values are left- or interval-censored; only right-censoring is supported "
            "(and times rounded down to zero, with zero_below)"
        )
    return np.concatenate([exact, right]), np.repeat([1, 0], [len(exact), len(right)])


def _numbers(name: str, values: Any, flags: bool = False) -> Array:
    """Return a fresh one-dimensional array of floats, or name what prevents it."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name}[{np.argmax(values.mask)}] is masked; remove missing values")
    array = np.asarray(values) if hasattr(values, "dtype") else np.array(values, dtype=object)
    if array.ndim == 0:
        raise ValueError(f"{name} is {values!r:.60}; it must be a sequence of numbers")
    if array.ndim > 1:
        raise ValueError(f"{name} has shape {array.shape}; it must be one-dimensional")
    if array.dtype.kind not in ("iufb" if flags else "iuf"):
        for position, value in enumerate(array):
            truth = isinstance(value, bool | np.bool_)
            number = isinstance(value, numbers.Number) and not isinstance(
                value, complex | np.timedelta64
            )
            if not (flags if truth else number):
                shown = value.item() if isinstance(value, np.str_ | np.bool_) else value
                raise ValueError(f"{name}[{position}] is {shown!r:.60}; it must be a number")
    return array.astype(float)


def _refuse(name: str, values: Array, bad: Any, rule: str, rows: Any = None) -> None:
    if bad.any():
        position, others = int(np.argmax(bad)), int(bad.sum()) - 1
        more = f" (and {others} more)" if others else ""
        value = "NaN" if np.isnan(values[position]) else f"{values[position]:g}"
        place = f"{name}[{position}]" if rows is None else f"the time in row {rows[position]}"
        raise ValueError(f"{place} is {value}{more}; {rule}")
