"""Exact simulation of finite populations, well mixed or on a graph."""

from patlib.simulation._ensemble import Ensemble
from patlib.simulation._simulate import ensemble, simulate

__all__ = ["Ensemble", "ensemble", "simulate"]
