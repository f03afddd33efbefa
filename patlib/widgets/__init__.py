"""Interactives that work in a notebook and in a web page with no kernel behind it."""

from patlib.widgets._widget import Widget
from patlib.widgets.explorer import Explorer, explore

__all__ = ["Explorer", "Widget", "explore"]
