"""The public CLRBTE distribution."""

from clrbte.families.exponential import ClrbteFormulas

CLRBTE = ClrbteFormulas(a=0.0, name="CLRBTE", shapes="lam, p1, p2")
