"""CLRBTE's search, compiled by Numba.

``criteria.py`` defines what is minimised; this folder only does it quickly. From the top:
``entry`` (compiling and caching), ``profile`` (the search over the rate), ``smooth`` and
``kinked`` (the weights at one rate), ``terms`` (each criterion as a sum), ``tables`` (the
components at one rate) and ``vector`` (exp and log).
"""
