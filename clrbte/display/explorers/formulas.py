"""The explorers' formulas, written into JavaScript from the SymPy forms."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import sympy as sp

from clrbte.families.maps import KINDS
from clrbte.families.symbolic import transmute_symbolic

MOST_WEIGHTS = 5
_X = sp.Symbol("x")
# A baseline's cdf, and the range of x to draw.
BASELINES = {
    "exponential": (1 - sp.exp(-_X), 0, 5),
    "Weibull, shape 2": (1 - sp.exp(-(_X**2)), 0, 3),
    "logistic": (1 / (1 + sp.exp(-_X)), -8, 8),
    "uniform": (_X, 0, 1),
}


def _list(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _law(cdf: Any, pdf: Any, more: str = "") -> str:
    return f"{{cdf: (x) => {sp.jscode(cdf)}, pdf: (x) => {sp.jscode(pdf)}{more}}}"


def _components(kind: str, order: int) -> str:
    corners = sp.eye(order).tolist()
    return _list(_law(*transmute_symbolic(_X, _X, kind, corner)) for corner in corners)


@cache
def javascript() -> str:
    """Define ``COMPONENTS[kind][order - 1][j]`` and ``BASELINES[name]``, each a cdf and a pdf."""
    orders = range(1, MOST_WEIGHTS + 1)
    maps = (f"{kind}: {_list(_components(kind, k) for k in orders)}" for kind in KINDS)
    baselines = (
        f'"{name}": ' + _law(cdf, cdf.diff(_X), f", range: [{low}, {high}]")
        for name, (cdf, low, high) in BASELINES.items()
    )
    components = f"const COMPONENTS = {{{', '.join(maps)}}};"
    return f"{components}\nconst BASELINES = {{{', '.join(baselines)}}};\n"
