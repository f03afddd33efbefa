"""Run every chapter afresh in every build."""

import os

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def prepare_kernels(app: Sphinx) -> None:
    os.environ.update(PATLIB_STATIC="1", PATLIB_PROGRESS="0")
    os.environ.pop("MPLBACKEND", None)


def everything(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Sphinx cannot see that a page depends on patlib, so no page is ever up to date."""
    return sorted(env.found_docs)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", prepare_kernels)
    app.connect("env-get-outdated", everything)
