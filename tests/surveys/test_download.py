import hashlib
import os
import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from birthtiming import InputError
from birthtiming.surveys.download import download
from birthtiming.workflow.plan.tasks import Plan
from support.study import Study

CONTENT = b"born,interviewed,birth_1\n600,1000,900\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()
GARBLED = object()  # A body that breaks off into bytes that are not TLS.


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
            if body is GARBLED:
                self.wfile.write(CONTENT[:10])
                os.write(self.connection.fileno(), b"\x17\x03\x03\x00\x20" + bytes(32))
            else:
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as http:
        http.replies, http.requests, http.url = [], 0, f"http://127.0.0.1:{http.server_port}/women.csv"
        threading.Thread(target=http.serve_forever, args=[0.01]).start()
        yield http
        http.shutdown()


@pytest.fixture
def tls_server(server, tmp_path_factory):
    """The same over TLS, with a `certificate` that it signed itself."""
    if not shutil.which("openssl"):
        pytest.skip("needs the openssl command")
    folder = tmp_path_factory.mktemp("tls")
    command = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out own.pem "
        "-subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "own.pem", folder / "key.pem")
    accept = server.get_request

    def accept_over_tls():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    server.get_request = accept_over_tls
    server.url, server.certificate = server.url.replace("http:", "https:"), folder / "own.pem"
    return server


def test_a_download_is_retried_after_an_error_and_after_half_a_file(server, tmp_path, capsys):
    server.replies = [(503, CONTENT), (200, CONTENT[:10])]
    download(server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [CONTENT]
    assert server.requests == 3
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("reply", "requests", "cause"),
    [
        ((200, CONTENT.upper()), 4, "checksum"),
        ((200, CONTENT[:10]), 4, "ended after 10 of 38 bytes"),
        ((404, CONTENT), 1, "404"),
        ((408, CONTENT), 4, "408"),
        ((429, CONTENT), 4, "429"),
    ],
)
def test_a_failure_leaves_no_file(server, tmp_path, reply, requests, cause):
    server.replies = [reply] * 9
    with pytest.raises(InputError, match=cause):
        download(server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert (list(tmp_path.iterdir()), server.requests) == ([], requests)


def test_a_tls_error_in_mid_transfer_is_retried_and_blamed_on_the_network(tls_server, tmp_path, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(tls_server.certificate))
    monkeypatch.setattr("urllib.request._opener", None)  # It keeps the certificates that it first trusted.
    tls_server.replies = [(200, GARBLED)] * 5
    with pytest.raises(InputError, match=r"Could not download .*attempt 4.*SSL"):
        download(tls_server.url, tmp_path / "women.csv", SHA256, pause=0)
    download(tls_server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert ((tmp_path / "women.csv").read_bytes(), tls_server.requests) == (CONTENT, 6)


def test_a_certificate_that_fails_verification_is_named_and_not_retried(tls_server, tmp_path):
    with pytest.raises(InputError, match=r"attempt 1.*certificate failed verification \(self.signed.*SSL_CERT_FILE"):
        download(tls_server.url, tmp_path / "women.csv", SHA256, pause=0)
    assert (list(tmp_path.iterdir()), tls_server.requests) == ([], 0)


@pytest.mark.parametrize("url", ["http://127.0.0.1:port/women.csv", "http://[127.0.0.1/women.csv"])
def test_a_malformed_address_is_named_and_not_retried(server, tmp_path, url):
    with pytest.raises(InputError, match=r"attempt 1.*Check the address"):
        download(url, tmp_path / "women.csv", SHA256, pause=0)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_blamed_on_the_disk_and_not_retried(server):
    with pytest.raises(InputError, match="Could not write /dev/full: No space left"):
        download(server.url, Path("/dev/full"), SHA256, pause=0)
    assert server.requests == 1


def test_a_timeout_of_a_network_drive_is_blamed_on_the_disk(server, tmp_path, monkeypatch):
    def time_out(*_):
        raise TimeoutError(110, "Connection timed out")

    monkeypatch.setattr(Path, "replace", time_out)
    with pytest.raises(InputError, match="Could not write"):
        download(server.url, tmp_path / "women.csv", SHA256, pause=0)


@pytest.fixture
def config(server, write, tmp_path):
    """Its only survey is on the local server."""
    files = f"files: {{data: {{path: women.csv, url: '{server.url}', sha256: {SHA256}}}}}"
    columns = "{born: born, interviewed: interviewed, birth_1: birth_1}"
    recipe = write("recipe.yaml", files + "\nwomen: {file: data}\ncolumns: " + columns)
    own = {"mine": {"recipe": str(recipe)}}
    return {"replicate": False, "surveys": ["mine"], "data": str(tmp_path / "raw"), "own_surveys": own}


def test_the_workflow_downloads_only_when_asked(server, config):
    with pytest.raises(InputError, match="is absent"):
        Plan(config, may_download=True)
    assert server.requests == 0
    assert Plan(config | {"download": "true"}, may_download=True).surveys["mine"].paths["data"].read_bytes() == CONTENT


@pytest.mark.parametrize("options", ["-e dryrun", "-S"])
def test_a_run_that_executes_no_jobs_downloads_nothing(server, config, tmp_path, options):
    """tests/workflow/test_request.py has the other ways to look."""
    log = Study(tmp_path).configure(config | {"download": True}).run(*options.split()).log
    assert server.requests == 0
    assert "A real run would download mine first" in log


@pytest.mark.slow
def test_a_real_run_downloads_though_an_option_has_an_n_in_it(server, config, tmp_path):
    study = Study(tmp_path).configure(config | {"download": True})
    study.run("histories", "-Rcounterfactuals")  # Short for --forcerun counterfactuals.
    assert (tmp_path / "raw/women.csv").read_bytes() == CONTENT
