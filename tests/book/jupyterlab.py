"""A real JupyterLab on loopback, with settings of its own."""

import json
import os
import re
import secrets
import sys
from contextlib import contextmanager

import psutil
from playwright.sync_api import expect

from tests.processes import kill, port_of
from tools.lab import configure

PATIENCE = 180_000  # milliseconds
LAST_CELL = """[...jupyterapp.shell.currentWidget.content.model.cells]
    .findLast(cell => cell.type === "code")"""


@contextmanager
def jupyterlab(folder, home, *, myst=True):
    """Serve ``folder``, keeping state in ``home``. Yields a function from a file to its URL."""
    configure(home / "settings")
    (home / "labconfig").mkdir()
    disabled = {"jupyterlab-myst": not myst, "@jupyterlab/apputils-extension:announcements": True}
    (home / "labconfig/page_config.json").write_text(json.dumps({"disabledExtensions": disabled}))
    # Draw every cell, and not only those on the screen.
    tracker = home / "user/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    tracker.parent.mkdir(parents=True)
    tracker.write_text('{"windowingMode": "none"}')

    token = secrets.token_hex()
    environment = {
        **{name: value for name, value in os.environ.items() if name != "MPLBACKEND"},
        "JUPYTER_TOKEN": token,
        "JUPYTER_CONFIG_DIR": str(home),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "user"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
    }
    command = [
        *(
            sys.executable,
            "-m",
            "jupyterlab",
            "--no-browser",
            "--allow-root",
            "--expose-app-in-browser",
        ),
        *("--ip=127.0.0.1", "--port=0", f"--LabApp.app_settings_dir={home / 'settings'}"),
        "--LabApp.extension_manager=readonly",
    ]
    with (home / "log").open("w") as log:
        server = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
    try:
        port = port_of(server, home / "runtime", 120)
        assert port, (home / "log").read_text()
        yield lambda name: f"http://127.0.0.1:{port}/lab/tree/{name}?token={token}&reset"
    finally:
        kill(server)


def wait_for_kernel(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )


def run_all(page):
    """Choose Run All Cells, and wait until the last has a number."""
    wait_for_kernel(page)
    last = page.locator(".jp-CodeCell .jp-InputPrompt").last
    # A new kernel may give the last cell the number that it was saved with.
    page.evaluate(f"void ({LAST_CELL}.executionCount = null)")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    expect(last).to_have_text(re.compile(r"^\[\d+\]"), timeout=PATIENCE)
