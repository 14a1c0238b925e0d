"""Downloading a dataset, from a server on this machine."""

import hashlib
import shutil
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gaitbench.datasets import location
from gaitbench.datasets.catalogue import fingerprint
from gaitbench.errors import InputError
from tests.support.loaded_datasets import load
from tests.support.paths import DATA, needs

TOY_FILES = {"a+b.txt": b"first", "sub/c.txt": b"second"}


@pytest.fixture(autouse=True)
def no_retries(monkeypatch):
    monkeypatch.setattr(location, "RETRIES", 0)


@pytest.fixture
def served(tmp_path):
    """The folder that `url` serves."""
    folder = tmp_path / "served"
    folder.mkdir()
    return folder


@pytest.fixture
def url(served, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)) as server:
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture
def toy_dataset(served, monkeypatch):
    """Serves `TOY_FILES`, and pins their checksums."""
    (served / "sub").mkdir()
    for name, content in TOY_FILES.items():
        (served / name).write_bytes(content)
    checksums = {name: hashlib.sha256(content).hexdigest() for name, content in TOY_FILES.items()}
    monkeypatch.setattr(location, "checksums", lambda dataset: checksums)


@pytest.mark.usefixtures("toy_dataset")
def test_a_bad_download_leaves_no_dataset_and_resumes(url, served, tmp_path, capsys):
    root = tmp_path / "data"
    (served / "sub/c.txt").write_bytes(b"tampered")
    with pytest.raises(InputError, match=r"sub/c\.txt has the wrong checksum"):
        location.obtain("toy", str(root), url)
    assert not root.exists()

    # The first file is no longer served, so the second try must have kept it.
    (served / "sub/c.txt").write_bytes(b"second")
    (served / "a+b.txt").unlink()
    folder = location.obtain("toy", str(root), url)
    assert (folder / "a+b.txt").read_bytes() == b"first"
    assert (folder / "sub/c.txt").read_bytes() == b"second"
    assert "Downloading toy" in capsys.readouterr().err


@needs("bach2022")
def test_a_real_dataset_downloads_against_its_pinned_checksums(url, served, tmp_path):
    shutil.copytree(DATA / "bach2022", served / "bach", copy_function=shutil.copyfile)
    downloaded = load("bach2022", f"data.root={tmp_path / 'new'}", f"data.url={url}/bach")
    assert fingerprint(downloaded) == fingerprint(load("bach2022"))


def test_with_no_network_the_message_says_what_to_put_where(cli, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        _, port = not_listening.getsockname()
        status, _, errors = cli("fit", "data=bach2022", "data.root=here", f"data.url=http://127.0.0.1:{port}")
    assert status == 1
    assert "Put walk+run.mat, walk+run_INFO.csv from" in errors.splitlines()[-1]
    assert "into here" in errors
