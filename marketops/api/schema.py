"""OpenAPI, read from the same declarations as the routes."""

from typing import Any

from django.utils.text import capfirst
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from marketops.inputs import Reference


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    code = serializers.CharField()
    detail = serializers.CharField()
    rule = serializers.CharField(required=False, help_text="On a 422: the rule that refuses.")
    errors = serializers.DictField(child=serializers.ListField(child=serializers.CharField()))  # type: ignore[assignment]


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "marketops.api.authentication.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class Schema(AutoSchema):
    """Views are told apart by their attributes: DRF loads this class while they are defined."""

    @property
    def resource(self) -> Any:
        return getattr(self.view, "resource", None)

    @property
    def writes(self) -> bool:
        return self.method != "GET"

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            problem = self.resolve_serializer(ProblemSerializer(), "response").ref
            operation["responses"]["4XX"] = {
                "description": "Malformed, not allowed, not found, or refused by a rule.",
                "content": {"application/problem+json": {"schema": problem}},
            }
        return operation

    def get_summary(self) -> str | None:
        if self.resource is None:
            return None
        if self.writes:
            return str(self.view.operation.label)  # type: ignore[attr-defined]
        meta = self.resource.model._meta
        return str(
            capfirst(meta.verbose_name_plural if self._is_list_view() else meta.verbose_name)
        )

    def get_description(self) -> str:  # type: ignore[override]
        if self.resource is None:
            return super().get_description()
        return (self.view.operation.service.__doc__ or "") if self.writes else ""  # type: ignore[attr-defined]

    def get_request_serializer(self) -> Any:
        if self.resource is None or not self.writes:
            return None
        form = self.view.operation.input  # type: ignore[attr-defined]
        return form if form().fields else None

    def get_response_serializers(self) -> Any:
        from marketops.api.outputs import whole_list_of

        if self.resource is None:
            return None
        output = self.resource.output
        if self._is_list_view() or (self.writes and self.view.operation.returns_list):  # type: ignore[attr-defined]
            return {200: whole_list_of(output)}
        return {201 if self.writes and "{name}" not in self.path else 200: output}

    def get_override_parameters(self) -> list[Any]:
        parameters = []
        if "{name}" in self.path:
            description = "The record's code, symbol or document, or else its id."
            parameters.append(OpenApiParameter("name", str, "path", description=description))
        if self.writes:
            description = "A repeat with the same key gets the first answer."
            parameters.append(
                OpenApiParameter("Idempotency-Key", str, "header", description=description)
            )
        elif self._is_list_view():
            parameters += [OpenApiParameter(name) for name in self.resource.filters.by_name]
            parameters += [OpenApiParameter("cursor"), OpenApiParameter("page_size", int)]
            if self.resource.subset:
                parameters.append(
                    OpenApiParameter("all", bool, description=self.resource.subset.label)
                )
        return parameters

    def _is_list_view(self, serializer: Any = None) -> bool:
        listing = self.resource is not None and not self.writes and "{name}" not in self.path
        return listing and serializer is None

    def _map_serializer_field(
        self, field: Any, direction: Any, bypass_extensions: bool = False
    ) -> Any:
        if isinstance(field, Reference):
            kind = "integer" if field.key == "id" else "string"
            return {"type": kind, **self._get_serializer_field_meta(field, direction)}  # type: ignore[no-untyped-call]
        return super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
