"""The one look of every figure in the book."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib import pyplot as plt

# Hues that stay apart under the common kinds of colour blindness, one for each estimator.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00",
    "#56B4E9", "#332288", "#882255", "#555555",
)  # fmt: skip

DASHES = ("-", "--", "-.", ":")

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": "medium",
    "figure.constrained_layout.use": True,
    "figure.dpi": 120,
    "figure.facecolor": "white",
    "figure.figsize": (6.4, 3.6),
    "font.size": 10,
    "grid.color": "#e8e8e8",
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.8,
}


def use_book_style() -> None:
    """Give Matplotlib's figures the book's look; its colours are ``"C0"`` to ``"C8"``.

    Examples
    --------
    >>> from clrbte.display import use_book_style
    >>> use_book_style()
    """
    mpl.rcParams.update(STYLE)


def detached(figure: Any) -> Any:
    """Take a figure from pyplot, or a notebook would show it twice when it is returned."""
    plt.close(figure)
    return figure
