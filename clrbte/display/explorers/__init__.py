"""Explorers: one JavaScript module each, which runs on a built page and in JupyterLab alike."""
