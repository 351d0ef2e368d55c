"""The live page's server, through a plain HTTP client."""

import http.client
import importlib.util
import json
import socket
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest
from live import INTERPRETED, serving

from eqsolve.cli import main

JSON = {"Content-Type": "application/json"}
BYTES = {"Content-Type": "application/octet-stream"}


class Answer(NamedTuple):
    status: int
    text: str
    headers: dict


@pytest.fixture(scope="module")
def port():
    with serving("eqsolve", "x^2 = 2", "--exact", "--seed", "3", **INTERPRETED) as address:
        assert urlsplit(address).hostname == "127.0.0.1"
        yield urlsplit(address).port


def ask(port, path, body=None, headers=None):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET" if body is None else "POST", path, body, headers or {})
    response = connection.getresponse()
    answer = Answer(response.status, response.read().decode(), dict(response.headers))
    connection.close()
    return answer


def job(port, state, task="answer"):
    return json.loads(ask(port, f"/job/{task}", json.dumps(state), JSON).text.splitlines()[-1])


def test_it_opens_with_the_problem_of_the_command_line(port):
    state = json.loads(ask(port, "/opening").text)["state"]
    assert state == {"text": "x^2 = 2", "exact": "on", "more": "--seed 3"}
    assert job(port, {"text": "2x = 3"})["reply"]["verdict"]["text"].startswith("1 root, proven")


def test_only_its_own_page_is_answered(port):
    own = f"localhost:{port}"
    assert ask(port, "/", headers={"Host": own, "Origin": f"http://{own}"}).status == 200
    assert "script-src 'self';" in ask(port, "/").headers["Content-Security-Policy"]
    for headers in (
        {"Host": f"example.org:{port}"},
        {"Host": f"localhost.example.org:{port}"},
        {"Host": "localhost"},
        {"Origin": "http://example.org"},
        {"Origin": "null"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
    ):
        assert ask(port, "/opening", headers=headers).status == 403
        assert ask(port, "/job/answer", "{}", JSON | headers).status == 403
    assert ask(port, "/job/answer", "{}", {"Content-Type": "text/plain"}).status == 415


def test_no_request_names_a_path(port, tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("x = 12345")
    assert ask(port, "/static/page.js").status == 200
    for name in ("../server.py", "..%2Fserver.py", str(secret), str(secret).replace("/", "%2F")):
        assert ask(port, f"/static/{name}").status == 404
    assert ask(port, "/job/answer", json.dumps({"log": str(secret)}), JSON).status == 410

    written = tmp_path / "written.html"
    for more in (f"-f {secret}", f"-f{secret}", f"--fil {secret}", f"--file={secret}", f"--rep {written}"):
        assert "12345" not in job(port, {"text": "y = 1", "more": more})["error"]
    assert "Use its downloads" in job(port, {"text": "y = 1", "more": f"--report={written}"})["error"]
    assert "error" in job(port, {"text": "y = 1", "sweep": f"--report={written}"})
    assert not written.exists()


def test_requests_are_limited_and_checked(port):
    assert ask(port, "/job/answer", json.dumps({"text": "x" * 500_001}), JSON).status == 413
    assert ask(port, "/upload", b"1", BYTES).status == 413  # this page takes no files
    assert ask(port, "/upload", iter([b"1"]), BYTES).status == 413  # nor one of unstated length
    for body in ("{", "[]", '{"text": 1}', "[" * 100_000):
        assert ask(port, "/job/answer", body, JSON).status == 400
    assert "Reload" in job(port, {}, "unknown")["error"]


def test_a_port_that_is_taken(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = run(main, "--serve", "--port", taken.getsockname()[1])
    assert status == 2 and "is taken" in errors and "--port N" in errors


def test_without_the_extra(run, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    status, _, errors = run(main, "--serve")
    assert status == 2 and 'pip install ".[app]"' in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--serve", "--json"], "Use its downloads"),
        (["--serve", "--port", "70000"], "--port"),
        (["x = 1", "--port", "80"], "--serve"),
    ],
)
def test_options_that_do_not_go_together(run, arguments, message):
    status, _, errors = run(main, *arguments)
    assert status == 2 and message in errors
