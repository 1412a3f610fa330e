"""Statements that run so often that parsing and planning them would cost more than their work."""

import re
import time
from dataclasses import dataclass, field
from functools import cached_property
from hashlib import sha256
from typing import Any
from weakref import WeakKeyDictionary

from django.db import connection

# A plan made for a small table reads all of it, and a table can outgrow that within seconds.
PLAN_SECONDS = 5.0
PLACEHOLDER = re.compile(r"%(?:%|s|\(\w+\)s)")


@dataclass
class _Session:
    names: set[str] = field(default_factory=set)
    planned_at: float = field(default_factory=time.monotonic)


_sessions: WeakKeyDictionary[Any, _Session] = WeakKeyDictionary()


class Prepared(str):
    """One statement for `marketops.sql`. A parameter takes its type from the text around it.

    The driver's own prepared statements need server-side binding, which Django sets for a whole
    connection, and are dropped at every rollback.
    """

    def call(self) -> str:
        """The EXECUTE statement for this thread's connection. It takes the same parameters."""
        name, definition, call = self._parts
        session = _sessions.get(driver := connection.connection)
        if session is None:
            session = _sessions[driver] = _Session()
        if time.monotonic() > session.planned_at + PLAN_SECONDS:
            _send("DISCARD PLANS")
            session.planned_at = time.monotonic()
        if name not in session.names:
            _send(f"PREPARE {name} AS {definition}")
            session.names.add(name)
        return call

    @cached_property
    def _parts(self) -> tuple[str, str, str]:
        given: list[str] = []

        def numbered(found: re.Match[str]) -> str:
            if found[0] == "%%":
                return "%"
            if found[0] == "%s" or found[0] not in given:
                given.append(found[0])
                return f"${len(given)}"
            return f"${given.index(found[0]) + 1}"

        definition = PLACEHOLDER.sub(numbered, self)
        # Its first table is in the name, for whoever reads the server's log.
        table = re.search(r"\b(?:FROM|INTO|UPDATE|JOIN) \"?((?!json_)[a-z0-9]+_[a-z]+)\b", self)
        name = f"{table[1][:40] if table else 'statement'}_{sha256(self.encode()).hexdigest()[:16]}"
        return name, definition, f"EXECUTE {name}" + (f"({', '.join(given)})" if given else "")


def _send(command: str) -> None:
    with connection.wrap_database_errors:
        connection.connection.execute(command)
