"""The triangle of valid weights."""

from typing import Any

from matplotlib.patches import Polygon


def draw_simplex(ax: Any) -> None:
    """Draw the triangle of valid weights on ``ax``, with p1 across and p2 up.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> from clrbte.display import draw_simplex
    >>> ax = Figure().subplots()
    >>> draw_simplex(ax)
    >>> ax.get_xlabel()
    'weight $p_1$'
    """
    corners = [(0, 0), (1, 0), (0, 1)]
    ax.add_patch(Polygon(corners, facecolor="#eef4f9", edgecolor="#555555", zorder=0.8))
    ax.set(xlim=(-0.08, 1.08), ylim=(-0.08, 1.08), aspect="equal")
    ax.set(xlabel="weight $p_1$", ylabel="weight $p_2$")
