"""Calling the REST API as a broker's system would, in this process or over HTTP."""

import csv
import io
import json
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

import httpx
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client


class Answer(NamedTuple):
    status: int
    body: Any
    headers: Any


class ProblemError(Exception):
    def __init__(self, answer):
        super().__init__(answer.body)
        self.answer = answer


@contextmanager
def problem(status, *words, rule=None):
    """Expect a problem response that says these words, in its detail or as a field's name."""
    with pytest.raises(ProblemError) as caught:
        yield
    answer = caught.value.answer
    assert (answer.status, answer.body.get("rule")) == (status, rule), answer.body
    assert answer.headers["Content-Type"] == "application/problem+json"
    for word in words:
        assert word in answer.body["detail"] or word in answer.body["errors"], answer.body


def refused(rule, *words):
    return problem(422, *words, rule=rule)


def pick(rows, *names):
    """Some fields of one row or of each row; a single field comes without a tuple."""
    if isinstance(rows, list):
        return [pick(row, *names) for row in rows]
    return tuple(rows[name] for name in names) if len(names) > 1 else rows[names[0]]


class Caller:
    def __init__(self, token):
        self.token = token

    def send(self, method, route, body=None, **headers):
        content = body if isinstance(body, bytes) else json.dumps(body or {}).encode()
        return self._request(method, f"/api/v1/{route}", content, self._headers(headers))

    def get(self, route, **filters):
        query = f"?{urlencode(filters, doseq=True)}" if filters else ""
        return checked(self.send("GET", route + query))

    def rows(self, route, **filters):
        page = self.get(route, **{"page_size": 1000, **filters})
        rows = page["results"]
        while page["next"]:
            page = self.get(f"{route}?{urlsplit(page['next']).query}")
            rows += page["results"]
        return rows

    def events(self, kind):
        return [event["data"] for event in self.rows("events/") if event["kind"] == kind]

    def post(self, route, /, **body):
        return checked(self.send("POST", route, body))

    def patch(self, route, /, **body):
        return checked(self.send("PATCH", route, body))

    def put(self, route, /, **body):
        return checked(self.send("PUT", route, body))

    def upload(self, content, route="imports/", name="upload.txt", **options):
        fields = {key: str(value).lower() for key, value in options.items()}
        file = SimpleUploadedFile(name, content)
        answer = Client().post(
            f"/api/v1/{route}", {"file": file, **fields}, headers=self._headers({})
        )
        return checked(Answer(answer.status_code, answer.json(), answer.headers))

    def download(self, route):
        answer = Client().get(f"/api/v1/{route}", headers=self._headers({"Accept": "text/csv"}))
        return list(csv.DictReader(io.StringIO(answer.getvalue().decode("utf-8-sig"))))

    @cached_property
    def _client(self):
        return Client()

    def _headers(self, extra):
        named = {name.replace("_", "-"): value for name, value in extra.items()}
        return {"Authorization": f"Bearer {self.token}", **named}

    def _request(self, method, path, content, headers):
        answer = self._client.generic(method, path, content, "application/json", headers=headers)
        return Answer(answer.status_code, answer.json(), answer.headers)


class HttpCaller(Caller):
    def __init__(self, token, address):
        super().__init__(token)
        self.http = httpx.Client(base_url=address, timeout=120, trust_env=False, verify=False)

    def _request(self, method, path, content, headers):
        headers = {"Content-Type": "application/json", **headers}
        content = None if method == "GET" else content
        answer = self.http.request(method, path, content=content, headers=headers)
        return Answer(answer.status_code, answer.json(), answer.headers)


def checked(answer):
    if answer.status >= 400:
        raise ProblemError(answer)
    return answer.body
