"""Finite populations: how a group ends, how long that takes, and how it fluctuates meanwhile."""

from patlib.finite.exact import Absorption, absorption

__all__ = ["Absorption", "absorption"]
