"""The maps as SymPy expressions."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from clrbte.families.maps import Map, checked_weights


def transmute_symbolic(G: Any, x: Any, kind: str, weights: Sequence[Any]) -> tuple[Any, Any]:
    """Return the cdf and the density of a transmuted baseline, as SymPy expressions.

    Parameters
    ----------
    G : SymPy expression
        The baseline's cdf. With ``G = x`` the result is the map itself.
    x : SymPy symbol
        The variable of ``G``.
    kind : {"order", "upper_record", "lower_record"}
    weights : sequence of numbers or SymPy expressions
        They must sum to 1, so write the last as, say, ``1 - p1 - p2``.

    Examples
    --------
    >>> import clrbte, sympy as sp
    >>> u, p = sp.symbols("u p", positive=True)
    >>> cdf, pdf = clrbte.transmute_symbolic(u, u, "lower_record", (1 - p, p))
    >>> sp.expand(cdf), pdf
    (-p*u*log(u) + u, -p*log(u) - p + 1)
    """
    if not isinstance(x, sp.Symbol) or not isinstance(G, sp.Expr) or not G.has(x):
        raise ValueError(f"G is {G!r} and x is {x!r}; G must be a SymPy expression in the symbol x")
    mixture = [sp.sympify(weight, strict=True) for weight in weights]
    if all(weight.is_number for weight in mixture):
        checked_weights(mixture)
    elif sp.nsimplify(sp.simplify(sum(mixture))) != 1:
        raise ValueError(f"the weights sum to {sum(mixture)}; they must sum to 1")
    k = Map(kind, len(mixture)).order
    t = -sp.log(G if kind == "lower_record" else 1 - G)
    cdf = factor = sp.Integer(0)
    for j, weight in enumerate(mixture, start=1):
        if kind == "order":
            cdf += weight * sum(
                sp.binomial(k, i) * G**i * (1 - G) ** (k - i) for i in range(j, k + 1)
            )
            factor += weight * j * sp.binomial(k, j) * G ** (j - 1) * (1 - G) ** (k - j)
        else:
            series = sum(t**i / sp.factorial(i) for i in range(j))
            cdf += weight * (G * series if kind == "lower_record" else 1 - (1 - G) * series)
            factor += weight * t ** (j - 1) / sp.factorial(j - 1)
    return cdf, sp.diff(G, x) * factor
