"""The public CLRBTE distribution: its formulas, and a ``fit`` that uses the global search."""

from typing import Any

import numpy as np

from clrbte.families.exponential import PARAMETERS, ClrbteFormulas, check_parameters


class Clrbte(ClrbteFormulas):
    r"""The cubic lower record-based transmuted exponential distribution.

    A ``scipy.stats.rv_continuous`` with shapes ``lam``, ``p1`` and ``p2``. It is the first, second
    or third lower record of an exponential sequence, with probabilities :math:`p_1`, :math:`p_2`
    and :math:`p_3 = 1 - p_1 - p_2`. With :math:`t = -\ln(1 - e^{-\lambda x})` its density is

    .. math:: f(x) = \lambda e^{-\lambda x} \left(p_1 + p_2 t + p_3 t^2 / 2\right), \quad x > 0.

    Freezing it with invalid parameters raises ``ValueError``; unfrozen calls return NaN.

    Examples
    --------
    >>> import clrbte
    >>> d = clrbte.CLRBTE(lam=1, p1=0.5, p2=0.5)
    >>> print(d.mean().round(4), d.sf(d.isf(0.01)).round(12))
    0.6775 0.01
    """

    def fit(self, data: Any, *args: Any, **kwds: Any) -> tuple[float, ...]:
        """Return the global maximum-likelihood ``(lam, p1, p2, loc, scale)``.

        Hold a shape as SciPy does, with ``flam``, ``fix_lam`` or ``f0``, and so on. ``loc`` is 0
        unless ``floc`` says otherwise, since the likelihood is unbounded in it. ``scale`` only
        duplicates ``lam``, and is 1 unless ``fscale`` is given. Starting values and ``optimizer``
        are not needed, and are ignored. ``method="MM"`` is passed to SciPy's method of moments.

        Examples
        --------
        >>> import clrbte
        >>> fitted = clrbte.CLRBTE.fit(clrbte.load("failures"), fp1=1)
        >>> [round(value, 4) for value in fitted]
        [0.4413, 1.0, 0.0, 0.0, 1.0]
        """
        # These load Numba, which those who only evaluate the distribution should not wait for.
        from clrbte.estimation.rate_search import local_optima
        from clrbte.estimation.sample import read_sample, require_enough

        if str(kwds.get("method", "mle")).lower() != "mle":
            return super().fit(data, *args, **{"floc": 0, "fscale": 1} | kwds)
        held = {}
        for i, name in enumerate(PARAMETERS):
            given = [kwds.pop(key) for key in (f"f{i}", f"f{name}", f"fix_{name}") if key in kwds]
            if len(given) > 1:
                raise ValueError(f"{name} is fixed more than once")
            if given and given[0] is not None:
                held[name] = given[0]
        loc, scale = kwds.pop("floc", None), kwds.pop("fscale", None)
        loc, scale = float(loc or 0), float(1 if scale is None else scale)
        if unknown := set(kwds) - {"method", "optimizer", "loc", "scale"}:
            raise TypeError(f"Unknown arguments: {', '.join(sorted(unknown))}")
        if len(held) == len(PARAMETERS):
            raise ValueError("All parameters are fixed; there is nothing to fit")
        if not (np.isfinite(loc) and 0 < scale < np.inf):
            raise ValueError(
                f"floc is {loc} and fscale is {scale}; both must be finite, fscale > 0"
            )
        check_parameters(**{"lam": 1, "p1": 0, "p2": 0} | held)
        sample = read_sample(data, None, None, support=(loc, np.inf))
        require_enough(sample, "CLRBTE", len(PARAMETERS) - len(held))
        lam, p1, p2, _ = local_optima(
            sample.of((sample.x - loc) / scale, sample.status), "mle", **held
        )[0]
        found = {"lam": lam, "p1": p1, "p2": p2} | held
        return *(float(found[name]) for name in PARAMETERS), loc, scale


CLRBTE = Clrbte(a=0.0, name="CLRBTE", shapes="lam, p1, p2")
