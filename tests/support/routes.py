"""Every route in Django's URL table, and an address that reaches it."""

import inspect
import re
from functools import partial
from typing import Any, NamedTuple

from django.urls import URLResolver, get_resolver

from marketops.api.resources import RESOURCES
from marketops.api.views import ResourceView

PARAMETER = re.compile(r"<(?:\w+:)?(\w+)>")
VALUES = {"kind": "accounts", "extension": "csv", "symbol": "CAJU3", "year": "2026"}
# For routes that are regular expressions, or whose `name` is no record of the list above them.
ADDRESSES = {
    "^healthz/?$": "/healthz",
    "admin/^(?P<app_label>": "/admin/registry/",
    "admin/(?P<url>.*)$": "/admin/anything/",
    "api/v1/calendars/": "/api/v1/calendars/exchange/2026/",
    "api/v1/loan-books/": "/api/v1/loan-books/JABU4/",
}


class Route(NamedTuple):
    pattern: str
    view: Any

    @property
    def door(self):
        if self.pattern.startswith(("api/", "metrics")):
            return "api"
        return "admin" if self.pattern.startswith("admin/") else "page"

    @property
    def resource(self):
        """The one whose list, or whose model's admin, this route is under."""
        parts = re.split(r"[/.]", self.pattern.removeprefix("api/v1/"))
        for each in RESOURCES.values():
            model = each.model._meta
            if parts[0] == each.path or parts[:3] == ["admin", model.app_label, model.model_name]:
                return each
        return None

    @property
    def names_a_record(self):
        return bool(self.resource) and "<" in self.pattern

    @property
    def is_generated(self):
        """Made by the API's kit or the pages', not written by hand."""
        if view := getattr(self.view, "view_class", None):
            return view.__base__.__module__ == ResourceView.__module__ and issubclass(
                view, ResourceView
            )
        inner = inspect.unwrap(self.view)
        return isinstance(inner, partial) and inner.func.__module__.startswith("marketops.kit.")

    @property
    def is_form(self):
        inner = inspect.unwrap(self.view)
        return isinstance(inner, partial) and "operation" in inner.keywords

    @property
    def writes(self):
        """The methods, other than GET, that reach its view."""
        if self.door != "api":
            return ["POST"]
        view = getattr(self.view, "view_class", None)
        methods = ("post", "put", "patch", "delete")
        return [each.upper() for each in methods if view is None or hasattr(view, each)]

    @property
    def methods(self):
        view = getattr(self.view, "view_class", None)
        return (["GET"] if view is None or hasattr(view, "get") else []) + self.writes

    def address(self, row=None):
        for start, address in ADDRESSES.items():
            if self.pattern.startswith(start):
                return address
        named = {"name": self.resource.name_of(row), "object_id": str(row.pk)} if row else {}
        return "/" + PARAMETER.sub(lambda each: (VALUES | named).get(each[1], "1"), self.pattern)


def routes(patterns=None, prefix=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, prefix + str(each.pattern))
        else:
            yield Route(prefix + str(each.pattern), each.callback)
