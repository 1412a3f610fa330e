"""A small client of the REST API. It imports nothing of the server."""

import json
from functools import cache
from typing import Any

import httpx

# Loading the certificates takes a while, so every client shares one load.
_tls = cache(lambda: httpx.create_ssl_context(trust_env=False))

# A move of the clock is answered only once everything on its way has run.
ANSWER_SECONDS = 600


class ApiError(Exception):
    """`status` and `problem` are the refusal's. With no answer at all, they are 0 and empty."""

    def __init__(
        self, *message: object, status: int = 0, problem: dict[str, Any] | None = None
    ) -> None:
        super().__init__(*message)
        self.status, self.problem = status, problem or {}

    @property
    def rule(self) -> str | None:
        return self.problem.get("rule")


class Client:
    def __init__(self, address: str, token: str) -> None:
        self.address, self.token = address, token
        self._http = httpx.Client(
            base_url=f"{address}/api/v1/",
            headers={"Authorization": f"Bearer {token}"},
            timeout=ANSWER_SECONDS,
            trust_env=False,
            verify=_tls(),
        )

    def get(self, route: str, **filters: Any) -> Any:
        return self._send("GET", route, params=filters or None)

    def rows(self, route: str, **filters: Any) -> list[dict[str, Any]]:
        """Every page of a list."""
        page = self.get(route, **{"page_size": 1000, **filters})
        rows = list(page["results"])
        while page.get("next"):
            page = self.get(page["next"])
            rows += page["results"]
        return rows

    def post(self, route: str, *, key: str | None = None, **body: Any) -> Any:
        """`key` is the request's Idempotency-Key."""
        return self._write("POST", route, body, key)

    def patch(self, route: str, *, key: str | None = None, **body: Any) -> Any:
        return self._write("PATCH", route, body, key)

    def put(self, route: str, **body: Any) -> Any:
        return self._write("PUT", route, body, None)

    def upload(
        self,
        route: str,
        name: str,
        content: bytes,
        *,
        key: str | None = None,
        language: str = "en",
        **options: Any,
    ) -> Any:
        headers = {"Accept-Language": language, **_keyed(key)}
        files = {"file": (name, content)}
        return self._send("POST", route, files=files, data=options, headers=headers)

    def close(self) -> None:
        self._http.close()

    def _write(self, method: str, route: str, body: dict[str, Any], key: str | None) -> Any:
        # Decimals and dates go as their text.
        headers = {"Content-Type": "application/json", **_keyed(key)}
        return self._send(method, route, content=json.dumps(body, default=str), headers=headers)

    def _send(self, method: str, route: str, **options: Any) -> Any:
        try:
            answer = self._http.request(method, route, **options)
        except httpx.TransportError as error:
            raise ApiError(f"{method} {route}: {error}") from error
        if answer.is_error:
            is_problem = answer.headers.get("Content-Type") == "application/problem+json"
            raise ApiError(
                f"{method} {route}: {answer.status_code} {answer.text}",
                status=answer.status_code,
                problem=answer.json() if is_problem else None,
            )
        return answer.json()


def _keyed(key: str | None) -> dict[str, str]:
    return {"Idempotency-Key": key} if key else {}
