"""The Monte Carlo study of the estimators."""
