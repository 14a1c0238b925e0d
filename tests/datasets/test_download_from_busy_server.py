"""Downloading a dataset from a server that is busy."""

import hashlib
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from gaitbench.datasets import location
from gaitbench.errors import InputError
from tests.support.permissions import modes_in, needs_file_modes, umask

CONTENT = b"data"


@contextmanager
def loopback_server(statuses):
    """Yield the address of a server that answers each request with the next status, which it takes off the list."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(statuses.pop(0))
            self.end_headers()
            self.wfile.write(CONTENT)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@needs_file_modes
def test_a_busy_server_is_waited_for_and_then_named(tmp_path, monkeypatch):
    checksum = hashlib.sha256(CONTENT).hexdigest()
    monkeypatch.setattr(location, "checksums", lambda dataset: {"a": checksum, "b": checksum})
    waits_s = []
    monkeypatch.setattr("pooch.core.time.sleep", waits_s.append)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    statuses = []

    with umask(0o027), loopback_server(statuses) as url:

        def download():
            return location.obtain("toy", str(tmp_path / "toy"), url)

        # The first file arrives. For the second, the server stays busy.
        statuses += [200, 429, 503, 502, 500, 500, 503]
        with pytest.raises(InputError, match=r"HTTP 503 Service Unavailable.*again resumes"):
            download()
        assert sum(waits_s) == 15

        # Only the second file is asked for again.
        statuses += [503, 200]
        folder = download()

    assert statuses == []
    assert modes_in(folder) == [0o640, 0o640]
