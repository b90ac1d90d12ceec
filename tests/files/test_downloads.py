import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from epireach.errors import InputError
from epireach.files import downloads
from epireach.files.datasets import Dataset

CONTENT = b"a,b\n1,2\n" * 100


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        body = b"something else" if self.path == "/changed" else CONTENT
        self.send_response(404 if self.path == "/gone" else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if self.path == "/cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "download_cache", lambda: tmp_path / "cache")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.asked = 0
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()


def source(server, path="table"):
    url = f"http://127.0.0.1:{server.server_port}/{path}"
    return Dataset("table.csv", url, hashlib.sha256(CONTENT).hexdigest(), "its licence", "its makers")


def test_a_download_is_kept_and_a_truncated_copy_is_replaced(server, caplog):
    cached = downloads.fetch(source(server))
    assert downloads.fetch(source(server)).read_bytes() == CONTENT
    assert server.asked == 1
    assert "its licence" in caplog.text
    cached.write_bytes(CONTENT[:50])
    assert downloads.fetch(source(server)).read_bytes() == CONTENT
    assert "wrong checksum, so it is not used" in caplog.text


@pytest.mark.parametrize(("path", "cause"), [("gone", "HTTP 404"), ("changed", "checksum"), ("cut", "no connection")])
def test_a_failed_download_says_what_to_do_and_leaves_nothing(server, tmp_path, path, cause):
    with pytest.raises(InputError, match=f"{cause}.*`mirror`"):
        downloads.fetch(source(server, path))
    assert not [*(tmp_path / "cache").iterdir()]


def test_the_mirror_comes_first_and_is_checked(server, tmp_path):
    (tmp_path / "table.csv").write_bytes(CONTENT)
    assert downloads.fetch(source(server), tmp_path) == tmp_path / "table.csv"
    (tmp_path / "table.csv").write_bytes(CONTENT + b"3,4")
    with pytest.raises(InputError, match=r"table\.csv has the wrong checksum"):
        downloads.fetch(source(server), tmp_path)
    assert server.asked == 0
