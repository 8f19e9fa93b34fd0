"""Serve MLflow's UI, and find the page of a store's runs."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import psutil

from pandemic_scope.core.tracking.store import RunStore
from pandemic_scope.errors import UserError

_HOST = "127.0.0.1"


def runs_page(address: str, store: RunStore) -> str:
    """Without ``workflowType``, the UI opens on its pages for language models."""
    return f"{address}/#/experiments/{store.experiment_id}/runs?workflowType=machine_learning"


@contextmanager
def local_server(
    store: RunStore, port: int
) -> Iterator[tuple[str, subprocess.Popen[bytes] | None]]:
    """The UI's address, and its process. A store that is a server needs none."""
    if store.uri.startswith("http"):
        yield store.uri.rstrip("/"), None
        return
    try:
        socket.create_server((_HOST, port)).close()
    except (OSError, OverflowError) as error:
        raise UserError(f"cannot listen on {_HOST}:{port} ({error}): try another --port") from None
    command = [sys.executable, "-m", "mlflow", "ui", "--backend-store-uri", store.uri]
    command += ["--host", _HOST, "--port", str(port), "--workers", "1"]
    environment = {**os.environ, "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    with subprocess.Popen(command, cwd=store.home, env=environment) as server:
        try:
            while not _is_listening(port):
                if server.poll() is not None:
                    raise UserError("the MLflow UI did not start: see its messages above")
                time.sleep(0.2)
            yield f"http://{_HOST}:{port}", server
        finally:
            with suppress(psutil.NoSuchProcess):
                for child in psutil.Process(server.pid).children(recursive=True):
                    child.terminate()
            server.terminate()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0
