"""Keep old names working, for imports and for the classes that pickles name."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, cast

_CHAPTERS = (
    *("model", "rate_equations", "consensus_or_polarisation", "without_homophily"),
    *("few_arguments", "many_arguments", "finite_populations", "networks", "scaling"),
    "survey_data",
)

MOVED = {
    "_counts": "_input.labels",
    "_groups": "_core.groups",
    "_history": "_core.history",
    "_tables": "_core.tables",
    "charts": "widgets.chart",
    "claims._claim": "claims.claim",
    "claims._report": "claims.report",
    "closed_forms._four": "closed_forms.four",
    "closed_forms._no_homophily": "closed_forms.no_homophily",
    "closed_forms._three": "closed_forms.three",
    "closed_forms._two": "closed_forms.two",
    "exercises._compare": "exercises.compare",
    "rates._balance": "_compat.rates",
    "rates._search": "_compat.rates",
    "simulation._crowd": "simulation._roster",
    "simulation._ensemble": "simulation.result",
    "simulation._graph": "simulation._engines.links",
    "simulation._simulate": "simulation.runs",
    "widgets._widget": "widgets.base",
    **{f"exercises.{name}": "exercises._chapters" for name in _CHAPTERS},
}
"""The name of a module in an earlier release, and its name now, both within patlib."""

FORMER = {
    "rates._pairs": {"Ending": "rates._pairs.equations:Ending"},
    "rates.fixed": {
        "FixedPoint._source": "_compat.rates:stored_verdict",
        "Splits.__setstate__": "_compat.rates:judge_afresh",
    },
    "rates.threshold": {"BIMODAL": "rates._criteria:BIMODAL"},
    "simulation._engines.links": {"Weights": "simulation._engines.links:Lottery"},
    "simulation._roster": {"Crowd": "simulation._roster:Roster"},
    "widgets._family": {"Family": "widgets._family:Models"},
    "widgets.chart": {"Mark": "widgets._sketch:Mark"},
    "widgets.crowd": {"MAX_ARGUMENTS": "widgets._family:MAX_ARGUMENTS"},
    "widgets.explorer": {"MAX_COMBINATIONS": "widgets._choices:MAX_COMBINATIONS"},
}
"""What a module is given as it loads, because an earlier release looks for it there."""


class Finder:
    """Answers an import of an old name with the module itself, and adds the `FORMER` names."""

    def find_spec(self, name: str, path: Sequence[str] | None, *_: object) -> ModuleSpec | None:
        package, _dot, own = name.partition(".")
        if package == "patlib" and own in MOVED:
            return ModuleSpec(name, cast(Any, _Loader(own, None)))
        if package == "patlib" and own in FORMER and (spec := PathFinder.find_spec(name, path)):
            spec.loader = cast(Any, _Loader(own, spec.loader))
            return spec
        return None


class _Loader:
    def __init__(self, name: str, usual: Any) -> None:
        self._name, self._usual = name, usual

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._name in MOVED:
            sys.modules[module.__name__] = import_module(f"patlib.{MOVED[self._name]}")
            return
        module.__loader__ = cast(ModuleSpec, module.__spec__).loader = self._usual
        self._usual.exec_module(module)
        for place, home in FORMER[self._name].items():
            owner, _, name = place.rpartition(".")
            setattr(vars(module).get(owner, module), name, resolve_name(f"patlib.{home}"))


def install() -> None:
    """Let Python find the old names."""
    sys.meta_path.insert(0, Finder())
