"""Make this environment's JupyterLab open the chapters' .md files as notebooks, not as text."""

import json
from pathlib import Path

from jupyterlab.commands import get_app_dir


def configure(folder: Path) -> None:
    """Add the setting to ``overrides.json`` in ``folder``, keeping any others."""
    path = folder / "overrides.json"
    settings = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    manager = settings.setdefault("@jupyterlab/docmanager-extension:plugin", {})
    viewers = manager.setdefault("defaultViewers", {})
    viewers.update(markdown="Jupytext Notebook", myst="Jupytext Notebook")
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(settings, indent=2), encoding="utf-8")


if __name__ == "__main__":
    configure(Path(get_app_dir()) / "settings")
