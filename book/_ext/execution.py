"""Run every chapter afresh in every build, several at a time.

MyST-NB runs chapters one by one, and trusts its cache even when patlib has changed. So the cache
is emptied and filled again here, just before MyST-NB reads from it.
"""

import hashlib
import os
import shutil
from importlib import import_module
from pathlib import Path

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import read_myst_markdown_notebook
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

import patlib
from tools.contents import pages
from tools.kernels import execute_all

logger = logging.getLogger(__name__)


def numba_cache(folder: Path) -> Path:
    """A cache for this version of patlib: numba misses a change to a function in another file."""
    digest = hashlib.sha256()
    for path in sorted(Path(patlib.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes())
    cache = folder / digest.hexdigest()[:16]
    if not cache.exists():
        shutil.rmtree(folder, ignore_errors=True)
    return cache


def prepare_kernels(app: Sphinx) -> None:
    os.environ.update(PATLIB_STATIC="1", PATLIB_PROGRESS="0", OPENBLAS_NUM_THREADS="1")
    os.environ.pop("MPLBACKEND", None)
    os.environ.setdefault("NUMBA_CACHE_DIR", str(numba_cache(app.outdir.parent / ".numba")))
    # On a new machine this builds the font cache, with a message that would fail a chapter.
    import_module("matplotlib.font_manager")


def everything(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Sphinx cannot see that a page depends on patlib, so no page is ever up to date."""
    return sorted(env.found_docs)


def run_chapters(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    settings = env.mystnb_config  # type: ignore[attr-defined]
    cache = get_cache(settings.execution_cache_path)
    cache.clear_cache()
    chapters = [page for page in pages(app.srcdir) if page.docname in docnames and page.runs]
    notebooks = [read_myst_markdown_notebook(page.text) for page in chapters]
    outcomes = execute_all(notebooks, timeout=settings.execution_timeout, record_timing=False)
    for page, notebook, outcome in zip(chapters, notebooks, outcomes, strict=True):
        if isinstance(outcome, Exception):
            logger.warning("A cell failed: %s", outcome, location=page.docname)
        else:
            logger.info("Executed %s in %.1f s", page.docname, outcome)
        notebook.metadata.pop("widgets", None)
        bundle = CacheBundleIn(notebook, str(page.path))
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", prepare_kernels)
    app.connect("env-get-outdated", everything)
    app.connect("env-before-read-docs", run_chapters)
