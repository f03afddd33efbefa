"""Start executors for tests, and stop the servers that tests start."""

import json
import multiprocessing
import socket
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress

import psutil


def workers(kind):
    """Threads, processes or a dask client on this machine, for a ``with`` statement."""
    if kind == "threads":
        return ThreadPoolExecutor(4)
    if kind == "processes":
        return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))
    from distributed import Client

    return Client(n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)


def port_of(server, folder, seconds):
    """That of a Jupyter server, once it listens, which is after it writes to its ``folder``."""
    deadline = time.monotonic() + seconds
    while server.poll() is None and time.monotonic() < deadline:
        if list(folder.glob("jpserver-*-open.html")):
            port = json.loads(next(folder.glob("jpserver-*.json")).read_text())["port"]
            with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
                return port
        time.sleep(0.1)
    return None


def kill(server):
    """End a `psutil.Popen` and all that it started.

    Asked politely while a kernel is still starting, JupyterLab can wait for that kernel for ever.
    """
    with suppress(psutil.NoSuchProcess):
        server.suspend()  # So that it starts nothing more.
        for child in server.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                child.kill()
        server.kill()
    server.wait()
