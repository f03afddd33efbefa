"""The continuum limit: many arguments, so that the share of positive ones varies smoothly."""

from patlib.continuum.coefficients import diffusion, drift
from patlib.continuum.collapse import collapse_alpha
from patlib.continuum.evolution import Evolution, evolve
from patlib.continuum.infinite import Transport, transport
from patlib.continuum.steady import StationaryState, stationary

__all__ = [
    "Evolution",
    "StationaryState",
    "Transport",
    "collapse_alpha",
    "diffusion",
    "drift",
    "evolve",
    "stationary",
    "transport",
]
