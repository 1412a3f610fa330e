import json
from collections.abc import Mapping
from decimal import Decimal
from typing import IO, Any

from django.conf import settings
from rest_framework.parsers import BaseParser, MultiPartParser

from marketops.access import body_sizes
from marketops.i18n.messages import gettext as _
from marketops.problems import Invalid

DEPTH_MAX = 8


class ExactJSONParser(BaseParser):
    """Reads numbers as decimals, so that 10.10 never becomes a float."""

    media_type = "application/json"

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        body = stream.read(settings.JSON_BYTES_MAX + 1)
        if len(body) > settings.JSON_BYTES_MAX:
            raise body_sizes.json_too_large()
        try:
            # NaN and Infinity become decimals too, for their field to refuse by name.
            data = json.loads(body, parse_float=Decimal, parse_constant=Decimal)
            too_deep = _is_deeper(data, DEPTH_MAX)
        except RecursionError:
            too_deep = True
        except (ValueError, ArithmeticError) as error:
            raise Invalid(_("The body is not valid JSON: %(cause)s") % {"cause": error}) from error
        if too_deep:
            raise Invalid(_("The JSON body is nested too deeply."))
        if not isinstance(data, dict):
            raise Invalid(_("The body must be a JSON object."))
        return data


class UploadParser(MultiPartParser):
    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        assert parser_context
        request = parser_context["request"]
        body_sizes.check_upload(request.auth, request)
        return super().parse(stream, media_type, parser_context)


def _is_deeper(data: object, depth: int) -> bool:
    level = [data]
    for _level in range(depth):
        level = [
            item
            for outer in level
            if isinstance(outer, dict | list)
            for item in (outer.values() if isinstance(outer, dict) else outer)
            if isinstance(item, dict | list)
        ]
    return bool(level)
