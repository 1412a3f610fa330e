"""One POST, to receivers that behave badly."""

import socket
import ssl
import threading

import pytest

from marketops.webhooks import transport
from tests.support.receiver import receiving, self_signed


@pytest.fixture
def receiver():
    with receiving() as running:
        yield running


def post(receiver):
    return transport.post(receiver.url, {}, b"{}")


@pytest.mark.parametrize("status", [301, 302, 307, 308])
def test_a_redirect_is_a_refusal_and_is_not_followed(receiver, status):
    with receiving() as elsewhere:
        receiver.answers = [lambda handler: handler.answer(status, Location=elsewhere.url)]

        assert (post(receiver), elsewhere.connections) == (("refused", status), 0)


def test_the_environments_proxy_is_not_used(receiver, monkeypatch):
    with receiving() as proxy:
        for name in ("http_proxy", "all_proxy", "HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, proxy.url.removesuffix("/hooks"))
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)

        assert (post(receiver), proxy.connections) == (("delivered", 204), 0)


def test_an_answer_that_trickles_is_given_up(receiver, monkeypatch):
    def trickle(handler):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\nSlow: ")
        for _ in range(600):
            handler.wfile.write(b"a")
            threading.Event().wait(0.05)
        handler.wfile.write(b"\r\n\r\n")

    monkeypatch.setattr(transport, "ANSWER_SECONDS_MAX", 0.5)
    receiver.answers = [trickle]

    assert post(receiver) == ("timed_out", None)


def test_the_answers_body_is_not_waited_for(receiver):
    done = threading.Event()

    def endless(handler):
        handler.answer(200, **{"Content-Length": str(2**40)})
        done.wait(60)

    receiver.answers = [endless]

    assert post(receiver) == ("delivered", 200)
    done.set()


@pytest.mark.parametrize(
    "said",
    [b"", b"no HTTP\r\n\r\n", b"HTTP/1.1 200 OK\r\nLong: " + b"a" * 2**20 + b"\r\n\r\n"],
    ids=["nothing", "nonsense", "a megabyte of headers"],
)
def test_what_is_no_fit_answer_is_a_failure(receiver, said):
    receiver.answers = [lambda handler: handler.wfile.write(said)]

    assert post(receiver) == ("broken", None)


def test_a_port_where_nothing_listens_is_unreachable():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))

        reply = transport.post(f"http://127.0.0.1:{ours.getsockname()[1]}/", {}, b"{}")

    assert reply == ("unreachable", None)


def test_https_needs_a_certificate_that_the_machine_trusts(tmp_path, monkeypatch):
    certificate, tls = self_signed(tmp_path / "own.pem"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate)
    monkeypatch.setattr(transport, "_trust", transport._trust.__wrapped__)

    with receiving(tls) as receiver:
        assert (post(receiver), receiver.received) == (("untrusted", None), [])

        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert post(receiver) == ("delivered", 204)
