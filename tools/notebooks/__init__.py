"""Turn the chapters into notebooks that read cleanly in any Jupyter."""

CHAPTERS = "notebooks/chapters"
"""The notebooks that ``make lab`` and Binder open, with their solutions folded."""

STUDENT = "notebooks/student"
"""The edition with no solutions."""
