"""Put the tabs together, and serve them."""

import ipaddress
import logging
import socket
import webbrowser
from contextlib import suppress

from dash import Dash, dcc, html
from werkzeug.serving import make_server

from pandemic_scope.app import forecast, hospital, simulate
from pandemic_scope.app.parts import MAX_UPLOAD_MB
from pandemic_scope.errors import UserError
from pandemic_scope.pipeline.explore import Explorer

log = logging.getLogger(__name__)


def create_app(explorer: Explorer) -> Dash:
    app = Dash(__name__, title="Pandemic Scope", update_title="", suppress_callback_exceptions=True)
    app.server.config["MAX_CONTENT_LENGTH"] = 2 * MAX_UPLOAD_MB * 2**20
    modules = {"simulate": simulate, "forecast": forecast, "hospital": hospital}
    tabs = [
        dcc.Tab(module.add_tab(app, explorer), label=name.capitalize(), value=name)
        for name, module in modules.items()
    ]
    app.layout = html.Div([html.H1("Pandemic Scope"), dcc.Tabs(tabs, id="tabs", value="simulate")])
    return app


def serve(explorer: Explorer, host: str, port: int, open_browser: bool) -> None:
    """Until Ctrl-C."""
    try:
        listener = socket.create_server((host, port))
    except (OSError, OverflowError) as error:
        raise UserError(f"cannot listen on {host}:{port} ({error}): try another --port") from None
    with listener:
        app, (address, port) = create_app(explorer), listener.getsockname()
        if ipaddress.ip_address(address).is_loopback:
            # Refuses a page from elsewhere that has pointed its own name at this machine.
            app.server.config["TRUSTED_HOSTS"] = ["localhost", address, host]
        else:
            log.warning(
                "warning: the explorer has no login, and anyone who can reach %s can use it", host
            )
        log.info("Warming up")
        simulate.draw(explorer, simulate.first_scenario(explorer))
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        server = make_server(host, port, app.server, threaded=True, fd=listener.fileno())
        log.info("The explorer is at http://%s:%d (Ctrl-C stops it)", host, port)
        if open_browser:
            webbrowser.open(f"http://{host}:{port}")
        with suppress(KeyboardInterrupt):
            server.serve_forever()
