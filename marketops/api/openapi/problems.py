"""The error answers. Their examples are made by the classes that make the real ones."""

from typing import Any

from drf_spectacular.utils import PolymorphicProxySerializer, inline_serializer
from rest_framework import serializers

from marketops import problems, rules
from marketops.api.errors import MEDIA_TYPE
from marketops.problems import Problem

ANY_REQUEST = (400, 401, 403, 422, 429, 503)
WRITES = (409, 413, 415)


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField(help_text="The rule's page, or about:blank.")
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField(help_text="Stable, unlike `detail`.")
    detail = serializers.CharField(help_text="The cause, for a person to read.")
    rule = serializers.CharField(required=False, help_text="The id of the rule that refuses.")
    errors = serializers.DictField(  # type: ignore[assignment]
        child=serializers.ListField(child=serializers.CharField()),
        help_text="Messages by field. A nested one is named by its path: `parts.0.account`.",
    )


def results_or_problems(name: str, result: Any) -> Any:
    """The answer to a batch, each of whose entries succeeds or fails alone."""
    each = PolymorphicProxySerializer(
        f"{name}Result", [result, ProblemSerializer], resource_type_field_name=None, many=True
    )
    return inline_serializer(f"{name}Results", {"results": each})


def references(*, writes: bool, names_record: bool, exports: bool) -> dict[str, Any]:
    statuses = {*ANY_REQUEST, *(WRITES if writes else ())}
    statuses |= {status for status, can in ((404, names_record), (413, exports)) if can}
    return {str(each): {"$ref": f"#/components/responses/{each}"} for each in sorted(statuses)}


def components() -> dict[str, Any]:
    schema = {"$ref": "#/components/schemas/Problem"}
    return {
        str(problem.status): {
            "description": meaning,
            "content": {MEDIA_TYPE: {"schema": schema, "example": problem.as_json()}},
        }
        for meaning, problem in _meanings().items()
    }


def _meanings() -> dict[str, Problem]:
    return {
        "Malformed, or an unknown field, filter or name.": problems.Invalid.from_fields(
            {"quantity": ["This field is required."]}
        ),
        "No valid token.": Problem.of(
            401, "authentication_failed", "This token is unknown or was revoked."
        ),
        "Not allowed to this caller.": problems.Forbidden("A participant acts only for itself."),
        "No such record, or another participant's.": problems.NotFound(),
        "It clashes with what is stored.": problems.Conflict(
            "This Idempotency-Key was used for a different request."
        ),
        "The body or the file is too large.": problems.TooLarge(
            "A JSON body may have 2097152 bytes at most."
        ),
        "The body is not of the type that this route takes.": Problem.of(
            415, "unsupported_media_type", "Send this body as Content-Type: application/json."
        ),
        "A rule refuses it, and nothing has changed.": problems.Refused(
            rules.CATALOGUE["TRD-1"],
            "WEGE3 trades in lots of 100, and 250 is not a multiple of that.",
        ),
        "Over the rate limit or the connection's throttle. See `Retry-After`.": problems.Throttled(
            rules.CATALOGUE["TRD-82"], "This connection is over its messages per second."
        ),
        "The database or the matching loop did not answer.": problems.Unavailable(
            "The database did not answer. Repeat the request with the same key."
        ),
    }
