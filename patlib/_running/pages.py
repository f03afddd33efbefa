"""Tell the book's build from a live notebook."""

import os


def building_pages() -> bool:
    """Whether the output is bound for a web page, where no kernel will answer."""
    return os.environ.get("PATLIB_STATIC", "0") not in ("", "0")
