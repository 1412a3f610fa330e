"""Under any WSGI server, a body without Content-Length is read or refused."""

import io
import json

import pytest
from django.db import connection
from django.test import RequestFactory

from marketops.web.handler import Handler
from tests.support.callers import pick

MIB = 2**20
ONE_BOOK = b'{"instrument": "VALE3"}'
CHUNKED, HTTP_2 = {"HTTP_TRANSFER_ENCODING": "chunked"}, {"SERVER_PROTOCOL": "HTTP/2"}
TO_THE_END = {"wsgi.input_terminated": True}
UPLOAD = {"CONTENT_TYPE": "multipart/form-data; boundary=edge", **CHUNKED, **TO_THE_END}


@pytest.fixture
def post(market, monkeypatch):
    """Gives the status, the answer, and how many of the body's bytes were read."""
    # It would close the test's transaction.
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    market.add_share("VALE3")
    market.buy("3", 100, "9.00")
    market.buy("3", 100, "9.00", instrument="VALE3")

    def send(body, server, path="/api/v1/mass-cancels/"):
        stream, started = io.BytesIO(body), []
        environ = RequestFactory().generic("POST", path).environ | {
            "CONTENT_TYPE": "application/json",
            "HTTP_AUTHORIZATION": f"Bearer {market['3'].token}",
            "wsgi.input": stream,
            **server,
        }
        text = b"".join(Handler()(environ, lambda status, headers: started.append(status)))
        return int(started[0][:3]), text.decode(), stream.tell()

    return send


def statuses(market):
    return pick(market["3"].rows("orders/"), "status")


@pytest.mark.parametrize("framing", [CHUNKED, HTTP_2, {}, {**CHUNKED, "CONTENT_LENGTH": "0"}])
def test_it_is_read_where_the_server_marks_its_end(market, post, framing):
    assert post(ONE_BOOK, framing | TO_THE_END)[0] == 201
    assert statuses(market) == ["open", "cancelled"]


@pytest.mark.parametrize(
    ("body", "server"),
    [
        (ONE_BOOK, CHUNKED),
        (ONE_BOOK, HTTP_2),
        # It may have broken off before its first byte.
        (b"", CHUNKED | TO_THE_END),
        (b"", HTTP_2 | TO_THE_END),
    ],
)
def test_it_is_refused_where_its_end_is_unknown(market, post, body, server):
    status, text, _read = post(body, server)

    assert (status, json.loads(text)["code"]) == (411, "length_required")
    assert statuses(market) == ["open", "open"]


@pytest.mark.parametrize("server", [{}, TO_THE_END, {**HTTP_2, "CONTENT_LENGTH": "0"}])
def test_a_request_with_no_body_is_still_taken(market, post, server):
    assert post(b"", server)[0] == 201
    assert statuses(market) == ["cancelled", "cancelled"]


@pytest.mark.parametrize(
    ("path", "server", "mebibytes", "words"),
    [
        ("/api/v1/mass-cancels/", CHUNKED | TO_THE_END, 2, "A JSON body may have"),
        ("/api/v1/imports/", UPLOAD, 34, "32 MiB"),
        ("/login/", UPLOAD, 2, "A form may have"),
    ],
)
def test_it_is_read_no_further_than_its_limit(market, post, path, server, mebibytes, words):
    status, text, read = post(b"{}" + b" " * 40 * MIB, server, path)

    assert (status, read // MIB) == (413, mebibytes)
    assert words in text
    assert statuses(market) == ["open", "open"]
