"""Against a server of our own on loopback."""

from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from gasnlp.api import fetch as download
from gasnlp.codegen.formats import list_nominations, read_network
from support.inputs import refusal, write_zip

NETWORK, NOMINATIONS = (f"/{address}" for address in download.INSTANCES["GasLib-582"])


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        data = self.server.files.get(self.path)
        if data is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", self.server.stated_size or len(data))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(folder, tmp_path):
    def zipped(prefix, pattern):
        members = {prefix + path.name: path.read_bytes() for path in folder.glob(pattern)}
        return write_zip(tmp_path / "served.zip", members).read_bytes()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {NETWORK: zipped("", "example.*"), NOMINATIONS: zipped("All/", "*.scn")}
        server.stated_size = None
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(server, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "user_cache_path", lambda *_, **__: tmp_path / "cache")
    address = f"http://127.0.0.1:{server.server_port}"
    return lambda name="582", **options: download.fetch(name, server=address, **options)


def test_fetches_once_into_the_cache(fetch, server, tmp_path):
    reports = []
    found = fetch(progress=lambda *report: reports.append(report))
    assert found == tmp_path / "cache" / "GasLib-582"
    assert len(read_network(found).files) == 3
    assert list_nominations(found) == [
        found / "nominations" / name for name in ("hydrogen.scn", "overload.scn", "winter.scn")
    ]
    assert "CC BY 3.0" in (found / "CITATION.txt").read_text(encoding="utf-8")
    size = len(server.files[NOMINATIONS])
    assert reports[-1] == (NOMINATIONS.rpartition("/")[2], size, size)
    server.files.clear()
    assert fetch("gaslib-582") == found


def test_a_network_that_comes_unzipped(fetch, server, folder):
    net, nominations = download.INSTANCES["GasLib-134"]
    server.files[f"/{net}"] = (folder / "example.net").read_bytes()
    server.files[f"/{nominations}"] = server.files[NOMINATIONS]
    assert "hub" in read_network(fetch("134")).node_index


@pytest.mark.parametrize(
    ("served", "stated_size", "words"),
    [
        (None, None, "404"),
        (b"<html>moved</html>", None, "damaged"),
        (b"", 10**6, "broke off"),
        (b"", 10**10, "limit of 128 MB"),
        ({"../../../escaped.scn": "x"}, None, "leads out of the zip"),
    ],
)
def test_a_failure_leaves_nothing(fetch, server, tmp_path, served, stated_size, words):
    if isinstance(served, dict):
        served = write_zip(tmp_path / "served.zip", served).read_bytes()
    server.files[NOMINATIONS], server.stated_size = served, stated_size
    assert words in refusal(fetch)
    assert not any((tmp_path / "cache").iterdir())
    assert not any(tmp_path.rglob("escaped.scn"))


def test_other_files_are_left_alone(fetch, tmp_path):
    notes = tmp_path / "GasLib-582" / "notes.txt"
    notes.parent.mkdir()
    notes.touch()
    assert "holds other files" in refusal(fetch, cache=tmp_path)
    assert notes.exists()


def test_unknown_instance(fetch):
    assert "choose one of GasLib-11" in refusal(fetch, "583")
