"""Fit the model's stationary state to the answers to a survey question."""

from patlib.fitting.estimate import fit
from patlib.fitting.result import Fit

__all__ = ["Fit", "fit"]
