"""``pscope ui``."""

import argparse
import logging
import sys
import webbrowser
from contextlib import suppress
from typing import Any

from pandemic_scope.core.command import Result, add_command
from pandemic_scope.core.project import Project

log = logging.getLogger(__name__)


def add_commands(commands: Any) -> None:
    summary = "open the MLflow UI on this project's runs"
    parser = add_command(commands, "ui", ui, summary, "pscope ui --port 5001")
    parser.add_argument("--port", type=int, default=5000, help="default 5000")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def ui(arguments: argparse.Namespace) -> Result:
    from pandemic_scope.core.tracking.store import RunStore
    from pandemic_scope.core.tracking.ui import local_server, runs_page
    from pandemic_scope.learning.configure import common_config

    project = Project.find()
    store = RunStore(project.home, common_config(project, arguments.overrides).tracking.experiment)
    with local_server(store, arguments.port) as (address, server):
        page = runs_page(address, store)
        log.info("The runs are at %s%s", page, " (Ctrl-C stops the server)" if server else "")
        if sys.stderr.isatty() and not arguments.no_browser:
            webbrowser.open(page)
        if server:
            with suppress(KeyboardInterrupt):
                server.wait()
    return Result({"url": page}, "")
