"""JSON by the thousand rows, which the standard encoder writes three times slower."""

from collections.abc import Callable
from typing import Any

import rapidjson

OPTIONS = rapidjson.MM_COERCE_KEYS_TO_STRINGS


def dumps(data: Any, default: Callable[[Any], Any], *, words_times: bool = False) -> str:
    """`default` encodes what JSON has no type for and, with `words_times`, dates and times too."""
    return rapidjson.dumps(
        data,
        default=default,
        ensure_ascii=False,
        mapping_mode=OPTIONS,
        datetime_mode=rapidjson.DM_NONE if words_times else rapidjson.DM_ISO8601,
    )


def copied(data: dict[str, Any]) -> dict[str, Any]:
    """A deep copy of plain data, many times quicker than `deepcopy`. Tuples become lists."""
    copy: dict[str, Any] = rapidjson.loads(dumps(data, str))
    return copy
