import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from pandemic_scope.data.catalog import PublicFile, catalog
from pandemic_scope.errors import UserError

CONTENT = b"a,b\n1,2\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """A public file on a loopback server, and the list of replies that the server has left."""
    monkeypatch.setenv("PSCOPE_DATA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv("PSCOPE_DATA_MIRROR", raising=False)
    replies = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            body = replies.pop(0) if replies else None
            self.send_response(200 if body else 503)
            self.end_headers()
            self.wfile.write(body or b"")

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/x.csv"
        yield PublicFile("set/x.csv", url, hashlib.sha256(CONTENT).hexdigest(), 8, "", ""), replies
        server.shutdown()


def test_a_download_is_retried_and_then_cached(served):
    file, replies = served
    replies += [None, CONTENT, b"never asked for"]
    assert file.status() == "not fetched"
    assert file.fetch().read_bytes() == file.fetch().read_bytes() == CONTENT
    assert (file.status(), len(replies)) == ("cached", 1)


def test_a_failed_download_says_which_file_and_where_to_put_it(served):
    file, replies = served
    replies += [b"tampered"] * 3
    with pytest.raises(UserError, match="wrong checksum") as raised:
        file.fetch()
    assert all(
        part in str(raised.value) for part in (file.url, str(file.cached), "PSCOPE_DATA_MIRROR")
    )
    assert not file.cached.exists()


def test_a_mirror_replaces_the_network_and_is_verified(served, tmp_path, monkeypatch):
    file, _ = served
    monkeypatch.setenv("PSCOPE_DATA_MIRROR", str(tmp_path))
    (tmp_path / "set").mkdir()
    (tmp_path / file.name).write_bytes(b"edited")
    with pytest.raises(UserError, match="SHA-256 differs"):
        file.fetch()
    (tmp_path / file.name).write_bytes(CONTENT)
    file.fetch().write_bytes(b"damaged in the cache")
    assert file.fetch().read_bytes() == CONTENT


def test_the_catalog_lists_credits_and_suggests_names(pscope):
    assert all(file["credit"] and file["licence"] for file in pscope.json("data", "list")["files"])
    assert "Did you mean 'openflights'" in pscope.error("data", "fetch", "openflight")


def test_every_pin_matches_the_published_file(mirror, pscope):
    assert {file.status() for file in catalog().values()} <= {"in mirror", "cached"}
    assert len(pscope.json("data", "fetch")["files"]) == len(catalog())
