"""The Persuasive Argument Theory model of opinion formation (arXiv:2412.16397).

>>> import patlib as pat
>>> pat.stationary(pat.Model(M=5, alpha=3))
Distribution(M=5, mean=0.5, bimodality=0.76, peaks=(0, 5))
"""

from typing import TYPE_CHECKING

from patlib import _compat
from patlib._core import lazy

__version__ = "0.3.0"

_compat.install()

# Names load on first use, which keeps SciPy, numba, matplotlib and Jupyter out of `import patlib`.
__getattr__, __dir__, __all__ = lazy.attach(__name__)

if TYPE_CHECKING:
    from patlib import (
        ancestor as ancestor,
        claims as claims,
        closed_forms as closed_forms,
        colours as colours,
        continuum as continuum,
        exercises as exercises,
        finite as finite,
        plotting as plotting,
        rates as rates,
        rules as rules,
        scaling as scaling,
        surveys as surveys,
        widgets as widgets,
    )
    from patlib.distribution import Distribution as Distribution, Trajectory as Trajectory
    from patlib.exercises import check as check
    from patlib.fitting import Fit as Fit, fit as fit
    from patlib.mixture import Mixture as Mixture
    from patlib.model import Model as Model
    from patlib.plotting import use_style as use_style
    from patlib.rates import (
        Bifurcation as Bifurcation,
        PhaseDiagram as PhaseDiagram,
        bifurcation as bifurcation,
        critical_alpha as critical_alpha,
        integrate as integrate,
        phase_diagram as phase_diagram,
        stationary as stationary,
    )
    from patlib.simulation import Ensemble as Ensemble, ensemble as ensemble, simulate as simulate
    from patlib.studies import Study as Study, last_study as last_study, sweep as sweep
    from patlib.surveys import read_answers as read_answers, tally as tally
    from patlib.widgets import Chart as Chart, explore as explore
