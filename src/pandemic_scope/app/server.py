"""Put the subjects' tabs together, and serve them.

A subject's ``tab.py`` has a ``LABEL`` and ``add_tab(app, project, overrides)``. If its settings are
not in the main config, it names their sections in ``SECTIONS``, and no other tab is given overrides
of those.
"""

import ipaddress
import logging
import socket
import webbrowser
from collections.abc import Sequence
from contextlib import suppress

from dash import Dash, dcc, html
from werkzeug.serving import make_server

from pandemic_scope.app.parts import MAX_UPLOAD_MB
from pandemic_scope.core.project import Project
from pandemic_scope.core.subjects import subject_modules
from pandemic_scope.errors import UserError

log = logging.getLogger(__name__)


def create_app(project: Project, overrides: Sequence[str]) -> Dash:
    app = Dash(__name__, title="Pandemic Scope", update_title="", suppress_callback_exceptions=True)
    app.server.config["MAX_CONTENT_LENGTH"] = 2 * MAX_UPLOAD_MB * 2**20
    modules = subject_modules("tab")
    owners = {section: module for module in modules for section in getattr(module, "SECTIONS", [])}
    tabs = []
    for module in modules:
        own = [item for item in overrides if owners.get(item.partition(".")[0], module) is module]
        content = module.add_tab(app, project, own)
        tabs.append(dcc.Tab(content, label=module.LABEL, value=module.LABEL.lower()))
    first = modules[0].LABEL.lower()
    app.layout = html.Div([html.H1("Pandemic Scope"), dcc.Tabs(tabs, id="tabs", value=first)])
    return app


def serve(
    project: Project, overrides: Sequence[str], host: str, port: int, open_browser: bool
) -> None:
    """Until Ctrl-C."""
    try:
        listener = socket.create_server((host, port))
    except (OSError, OverflowError) as error:
        raise UserError(f"cannot listen on {host}:{port} ({error}): try another --port") from None
    with listener:
        log.info("Warming up")
        app = create_app(project, overrides)
        address, port = listener.getsockname()
        if ipaddress.ip_address(address).is_loopback:
            # Refuses a page from elsewhere that has pointed its own name at this machine.
            app.server.config["TRUSTED_HOSTS"] = ["localhost", address, host]
        else:
            log.warning(
                "warning: the explorer has no login, and anyone who can reach %s can use it", host
            )
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        server = make_server(host, port, app.server, threaded=True, fd=listener.fileno())
        log.info("The explorer is at http://%s:%d (Ctrl-C stops it)", host, port)
        if open_browser:
            webbrowser.open(f"http://{host}:{port}")
        with suppress(KeyboardInterrupt):
            server.serve_forever()
