"""JSON by the thousand rows, which the standard encoder writes five times slower."""

import json
from collections.abc import Callable
from typing import Any

import orjson

OPTIONS = orjson.OPT_NON_STR_KEYS | orjson.OPT_PASSTHROUGH_DATACLASS


def dumps(data: Any, default: Callable[[Any], Any], *, words_times: bool = False) -> str:
    """`default` is given what JSON has no form for and, if it `words_times`, dates and times."""

    def plain(value: Any) -> Any:
        return list(value) if isinstance(value, tuple) else default(value)

    options = OPTIONS | orjson.OPT_PASSTHROUGH_DATETIME * words_times
    try:
        return orjson.dumps(data, plain, options).decode()
    except orjson.JSONEncodeError:
        # An integer beyond 64 bits, or half a surrogate pair.
        return json.dumps(data, default=default, separators=(",", ":"))
