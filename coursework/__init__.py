"""Build and grade the book's assignments. The interface is the command `python -m coursework`."""

SEED = 0  # of the notebooks in coursework/student, and of a source that is run as a script
