import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from birthtiming import InputError
from birthtiming.surveys.download import download
from birthtiming.workflow.plan import Plan

CONTENT = b"born,interviewed,birth_1\n600,1000,900\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(monkeypatch):
    """Serves on loopback. Each request takes the next of `replies`, and then the whole file."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = http.replies.pop(0) if http.replies else (200, CONTENT)
            http.requests += 1
            self.send_response(status)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        http.replies, http.requests, http.url = [], 0, f"http://127.0.0.1:{http.server_port}/women.csv"
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield http
        http.shutdown()


def test_it_retries_after_an_error_and_after_half_a_file(server, tmp_path, capsys):
    server.replies = [(503, CONTENT), (200, CONTENT[:10])]
    download(server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [CONTENT]
    assert server.requests == 3
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reply", "requests", "cause"), [((200, CONTENT.upper()), 4, "checksum"), ((404, CONTENT), 1, "404")]
)
def test_a_failure_leaves_no_file(server, tmp_path, reply, requests, cause):
    server.replies = [reply] * 9
    with pytest.raises(InputError, match=cause):
        download(server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert (list(tmp_path.iterdir()), server.requests) == ([], requests)


def test_the_workflow_downloads_only_when_asked(server, write, tmp_path):
    files = f"files: {{data: {{path: women.csv, url: '{server.url}', sha256: {SHA256}}}}}"
    recipe = write("recipe.yaml", files + "\nwomen: {file: data}\ncolumns: {born: born, interviewed: interviewed}")
    config = {"replicate": "false", "data": str(tmp_path / "raw"), "own_surveys": {"mine": {"recipe": str(recipe)}}}
    with pytest.raises(InputError, match="is absent"):
        Plan(config, may_download=True)
    assert server.requests == 0
    assert Plan(config | {"download": "true"}, may_download=True).surveys["mine"].paths["data"].read_bytes() == CONTENT
