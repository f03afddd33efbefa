"""The continuum limit: many arguments, so that the share of positive ones varies smoothly."""

from patlib.continuum.coefficients import diffusion, drift
from patlib.continuum.collapse import collapse_alpha
from patlib.continuum.steady import StationaryState, stationary

__all__ = ["StationaryState", "collapse_alpha", "diffusion", "drift", "stationary"]
