"""The rate equations: the model for a very large, well-mixed population."""

from patlib.rates.equations import derivative, jacobian
from patlib.rates.integration import integrate
from patlib.rates.phase import PhaseDiagram, phase_diagram
from patlib.rates.steady import relaxation_times, stationary
from patlib.rates.threshold import critical_alpha

__all__ = [
    "PhaseDiagram",
    "critical_alpha",
    "derivative",
    "integrate",
    "jacobian",
    "phase_diagram",
    "relaxation_times",
    "stationary",
]
