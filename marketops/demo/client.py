from functools import cache
from typing import Any

import httpx

# Loading the certificates takes a while, so every client shares one load.
_tls = cache(lambda: httpx.create_ssl_context(trust_env=False))


class ApiError(Exception):
    pass


class Client:
    def __init__(self, address: str, token: str) -> None:
        self._http = httpx.Client(
            base_url=f"{address}/api/v1/",
            headers={"Authorization": f"Bearer {token}"},
            timeout=120,
            trust_env=False,
            verify=_tls(),
        )

    def get(self, route: str, **filters: Any) -> Any:
        return self._send("GET", route, params=filters)

    def rows(self, route: str, **filters: Any) -> list[dict[str, Any]]:
        """The first page, which is all that the demo ever needs."""
        return list(self.get(route, page_size=1000, **filters)["results"])

    def post(self, route: str, *, key: str | None = None, **body: Any) -> Any:
        return self._send("POST", route, json=body, headers={"Idempotency-Key": key} if key else {})

    def upload(self, route: str, name: str, content: bytes, *, key: str, **options: Any) -> Any:
        files = {"file": (name, content)}
        headers = {"Idempotency-Key": key, "Accept-Language": "pt-BR"}
        return self._send("POST", route, files=files, data=options, headers=headers)

    def patch(self, route: str, *, key: str | None = None, **body: Any) -> Any:
        headers = {"Idempotency-Key": key} if key else {}
        return self._send("PATCH", route, json=body, headers=headers)

    def put(self, route: str, **body: Any) -> Any:
        return self._send("PUT", route, json=body)

    def _send(self, method: str, route: str, **options: Any) -> Any:
        try:
            answer = self._http.request(method, route, **options)
        except httpx.TransportError as error:
            raise ApiError(f"{method} {route}: {error}") from error
        if answer.is_error:
            raise ApiError(f"{method} {route}: {answer.status_code} {answer.text}")
        return answer.json()
