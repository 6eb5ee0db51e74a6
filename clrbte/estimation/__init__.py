"""The nine criteria, the search, the result, intervals and tests of fit."""
