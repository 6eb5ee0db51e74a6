"""Figures, tables and explorers for the chapters."""

from clrbte.display.simplex import draw_simplex
from clrbte.display.style import use_book_style
from clrbte.display.tables import table

__all__ = ["draw_simplex", "table", "use_book_style"]
