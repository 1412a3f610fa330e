"""Each route's summary, parameters and answers."""

from http import HTTPStatus
from inspect import cleandoc
from typing import Any

from django.utils.text import capfirst
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from marketops.access.actors import Actor, Channel
from marketops.access.models import Connection, Participant, Role
from marketops.api import exports, pagination, sorting
from marketops.api.filters import Filter
from marketops.api.openapi import problems
from marketops.api.openapi.fields import FieldSchema
from marketops.api.outputs import whole_list_of
from marketops.api.resources import RESOURCES
from marketops.approvals.for_parties import HouseReasonInput
from marketops.venue.changes import UNDER_DUAL_CONTROL
from marketops.venue.models import HeldRequest

FILE_TYPES = {"csv": "text/csv", "xlsx": exports.WORKBOOK_TYPE}
RANGES = {"gte": "From this value, included.", "lte": "Up to this value, included."}
HELD = "A control holds it back until the party in `awaiting` approves it."
PENDING = "Kept, but the matching loop has not run it yet. Repeat with the same key."

BATCH = (
    "Each entry is run in turn as the single request would be, and gets its record or its "
    "problem. One that is refused does not stop the others."
)


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "marketops.api.authentication.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Schema(FieldSchema):
    """Recognises views by attribute, since DRF loads this class before they can be imported."""

    @property
    def resource(self) -> Any:
        return getattr(self.view, "resource", None)

    @property
    def writes(self) -> bool:
        return self.method != "GET"

    @property
    def operation(self) -> Any:
        return getattr(self.view, "operation", None) if self.writes else None

    @property
    def is_batch(self) -> bool:
        return hasattr(self.operation, "single")

    @property
    def file_type(self) -> str | None:
        """The file type, if the route is a list's export."""
        return FILE_TYPES.get(self.path.rpartition(".")[2])

    @property
    def lists(self) -> bool:
        return self.resource is not None and not self.writes and "{name}" not in self.path

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            self.resolve_serializer(problems.ProblemSerializer(), "response")
            for status, answer in operation["responses"].items():
                answer["description"] = answer["description"] or HTTPStatus(int(status)).phrase
            operation["responses"] |= problems.references(
                writes=self.writes, names_record="{" in self.path, exports=bool(self.file_type)
            )
        return operation

    def get_operation_id(self) -> str:
        name = super().get_operation_id()
        return name.replace(".", "_").removesuffix("_retrieve") if self.file_type else name

    def get_tags(self) -> list[str]:
        return [self.resource.path] if self.resource else super().get_tags()

    def get_summary(self) -> str:
        if self.resource is None:
            return self._docstring[0]
        meta = self.resource.model._meta
        if self.lists:
            plural = capfirst(meta.verbose_name_plural)
            return f"{plural} ({self.path.rpartition('.')[2]})" if self.file_type else str(plural)
        kind = str(capfirst(meta.verbose_name))
        if not self.writes:
            return kind
        if self.is_batch:
            return f"{capfirst(meta.verbose_name_plural)}, many at once: {self.operation.label}"
        return f"{kind}: {self.operation.label}" if "{" in self.path else str(self.operation.label)

    def get_description(self) -> str:  # type: ignore[override]
        if self.resource is None:
            return self._docstring[1]
        if self.operation is None:
            return ""
        about = BATCH if self.is_batch else cleandoc(self.operation.service.__doc__ or "")
        return f"{about}\n\n{self._callers}".strip()

    def get_request_serializer(self) -> Any:
        return self.operation.input if self.operation and self.operation.input().fields else None

    def get_response_serializers(self) -> Any:
        if self.resource is None:
            return None
        if self.file_type:
            return {(200, self.file_type): str if self.file_type.startswith("text/") else bytes}
        output = self.resource.output
        if self.lists:
            return {200: whole_list_of(output)}
        if self.operation is None:
            return {200: output}
        if self.is_batch:
            name = self.operation.input.__name__.removesuffix("Input")
            return {200: problems.results_or_problems(name, output)}
        status = 200 if "{name}" in self.path else 201
        if self.operation.returns_list:
            return {status: whole_list_of(output)}
        if self.operation.finish:
            return {status: output, 202: OpenApiResponse(output, PENDING)}
        if self.operation.code in UNDER_DUAL_CONTROL or self._may_be_an_answer:
            return {status: output, 202: OpenApiResponse(RESOURCES[HeldRequest].output, HELD)}
        if self.operation.code in ("asset.deposit", "asset.withdraw", "asset.move"):
            return {status: output, 202: OpenApiResponse(output, HELD)}
        return {status: output}

    @property
    def _may_be_an_answer(self) -> bool:
        return self.operation.verb in ("approve", "reject", "answer-in-registry") or issubclass(
            self.operation.input, HouseReasonInput
        )

    def get_override_parameters(self) -> list[Any]:
        parameters = []
        if self.writes:
            description = "A repeat with the same key gets the first answer."
            parameters.append(
                OpenApiParameter("Idempotency-Key", str, "header", description=description)
            )
        if not self.lists:
            return parameters
        if self.file_type:
            filters = {"type": "object", "additionalProperties": {"type": "string"}}
            about = f"Those of `{self.resource.path}/`, each as a parameter of its own."
            return [
                OpenApiParameter("filters", filters, description=about, style="form", explode=True)
            ]
        parameters += [self._filter(*each) for each in self.resource.filters.by_name.items()]
        if self.resource.subset:
            parameters.append(OpenApiParameter("all", bool, description=self.resource.subset.label))
        sizes = {"type": "integer", "minimum": 1, "maximum": pagination.PAGE_SIZE_MAX}
        return [
            *parameters,
            self._sort,
            OpenApiParameter("cursor", description="Follow `next`, which has it."),
            OpenApiParameter("page_size", {**sizes, "default": pagination.PAGE_SIZE}),
        ]

    @property
    def _docstring(self) -> tuple[str, str]:
        """A hand-written view's first sentence, and the rest."""
        text = " ".join(super().get_description().split())
        first, _stop, rest = text.partition(". ")
        return first.removesuffix(".").replace("`", ""), rest

    @property
    def _callers(self) -> str:
        def permits(participant: Participant | None, **more: Any) -> bool:
            connection = Connection(participant=participant, **more)
            return bool(
                self.operation.permits(Actor("", Channel.API, participant, False, connection))
            )

        roles = [role.value for role in Role if permits(Participant(roles=[role]))]
        callers = ["supervisors"] if permits(None) else []
        callers += ["any participant"] if len(roles) == len(Role) else roles
        if permits(Participant(roles=Role.values), order_entry_only=True):
            callers.append("order-entry connections")
        return f"Open to: {', '.join(callers)}."

    @property
    def _sort(self) -> OpenApiParameter:
        names = ", ".join(f"`{name}`" for name in self.resource.sortable_fields)
        about = (
            f"Up to {sorting.KEYS_MAX} of these, with commas between them and a minus before one "
            f"that descends: {names}."
        )
        return OpenApiParameter(sorting.PARAMETER, description=about)

    def _filter(self, name: str, rule: Filter) -> OpenApiParameter:
        field = rule.field.child if rule.lookup == "overlap" else rule.field  # type: ignore[attr-defined]
        described = self.describe(field, "request")
        value: dict[str, Any] = {
            key: described[key] for key in ("type", "format", "enum") if key in described
        }
        if "enum" in value:
            value["enum"] = [each for each in value["enum"] if each is not None]
        if rule.lookup in RANGES:
            return OpenApiParameter(name, value, description=RANGES[rule.lookup])
        return OpenApiParameter(name, {"type": "array", "items": value})

    def _is_list_view(self, serializer: Any = None) -> bool:
        return self.lists and not self.file_type and serializer is None
