"""One JSON object a line, with the request's id and without secrets or personal documents."""

import logging
import re
from contextvars import ContextVar
from datetime import UTC, datetime

from pythonjsonlogger.json import JsonFormatter

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

# An error's text may quote a row or an address, so what must not be logged is known by its shape.
PRIVATE = re.compile(
    r"\b(mo|whsec)_[\w+/=-]{20,}"
    r"|(?<=://)[^/\s@]*:[^/\s@]+(?=@)"
    r"|\b[0-9A-Z]{2}\.?[0-9A-Z]{3}\.?[0-9A-Z]{3}/?[0-9A-Z]{4}-?[0-9]{2}\b"
    r"|\b[0-9]{3}\.?[0-9]{3}\.?[0-9]{3}-?[0-9]{2}\b"
    r"|(?<=/investors/)[^/\s]+"
)


class Formatter(JsonFormatter):
    def format(self, record: logging.LogRecord) -> str:
        # Django logs a failed request once the middleware has returned.
        request = getattr(record, "request", None)
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "request_id": getattr(request, "id", None) or request_id.get(),
            "message": PRIVATE.sub("[hidden]", logging.Formatter().format(record)),
            **getattr(record, "facts", {}),
        }
        # A new record, because the old one's extras, such as a task's arguments, may be private.
        return super().format(logging.makeLogRecord({"msg": line}))
