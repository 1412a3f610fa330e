"""The staff site: its addresses, its menu and the frame around every page."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import cache, wraps
from typing import Any, Concatenate

from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string
from django.urls import URLPattern, get_script_prefix, path, reverse
from django.views.decorators.cache import never_cache
from django_stubs_ext import StrOrPromise

from marketops.access.actors import Actor, Permission, anyone
from marketops.access.models import User
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.links import drop_closed
from marketops.kit.parts import Button
from marketops.problems import Forbidden, Invalid, Problem
from marketops.timekeeping import clock
from marketops.venue.name import venue_name

View = Callable[Concatenate[HttpRequest, Actor, ...], HttpResponse]


class Section(Enum):
    TODAY = _("Today")
    TRADING = _("Trading")
    CLEARING = _("Clearing")
    SETTLEMENT = _("Settlement")
    POSITIONS = _("Positions")
    LENDING = _("Lending")
    CORPORATE = _("Corporate actions")
    NOTICES = _("Notices and offerings")
    BEE4 = _("BEE4")
    OTC = _("Balcão")
    CUSTODY = _("Custody")
    REGISTRY = _("Registry")
    HOUSE = _("Operations")
    SANDBOX = _("Sandbox")


@dataclass(frozen=True)
class MenuItem:
    section: Section
    label: StrOrPromise
    position: int = 50


# For a list that is not in the menu, the one that is and leads to it.
BESIDE: dict[str, str] = {}

_routes: list[URLPattern] = []
_menu: list[tuple[MenuItem, str, Permission]] = []
_titles: list[tuple[StrOrPromise, str, Permission, bool]] = []


def page(
    address: str,
    name: str,
    *,
    menu: MenuItem | None = None,
    title: StrOrPromise | None = None,
    allowed: Permission = anyone,
    signed_out: Callable[[HttpRequest], HttpResponse] | None = None,
    filtered: bool = False,
    sandbox_only: bool = False,
) -> Callable[[View], View]:
    """Register a view that takes the request and the signed-in actor.

    The search box finds it by its menu's label, or else by its `title`. One who has not signed in
    gets `signed_out`, or else the sign-in page. A `filtered` page keeps its form when a filter is
    wrong.
    """

    def register(view: View) -> View:
        @never_cache
        @wraps(view)
        def signed_in(request: HttpRequest, **arguments: Any) -> HttpResponse:
            if not isinstance(request.user, User):
                if signed_out:
                    return signed_out(request)
                return leave_for(request, redirect_to_login(request.get_full_path()))
            actor = Actor.of_user(request.user, request)
            try:
                actor.must_be_able_to_open(request.path)
                if sandbox_only:
                    clock.require_sandbox()
                if not allowed(actor):
                    raise Forbidden(_("This page is for the house's staff."))
                return (_keeping_form(view) if filtered else view)(request, actor, **arguments)
            except Problem as problem:
                return render(
                    request, actor, "problem.html", {"problem": problem}, status=problem.status
                )

        _routes.append(path(address, signed_in, name=name))
        if menu:
            _menu.append((menu, name, allowed))
        if (label := menu.label if menu else title) is not None:
            _titles.append((label, name, allowed, sandbox_only))
        return view

    return register


def _keeping_form(view: View) -> View:
    def show(request: HttpRequest, actor: Actor, /, **arguments: Any) -> HttpResponse:
        try:
            return view(request, actor, **arguments)
        except Invalid as invalid:
            if request.method != "GET" or not request.GET:
                raise
            request.bad_query = invalid  # type: ignore[attr-defined]
        response = view(request, actor, **arguments)
        response.status_code = Invalid.status
        return response

    return show


def routes() -> list[URLPattern]:
    """Fixed addresses first, so that `orders/new/` is not read as an order's name."""
    return sorted(_routes, key=lambda route: "<" in str(route.pattern))


def pages_named(actor: Actor, text: str) -> list[Button]:
    wanted = search.folded(text)
    return [
        Button(title, reverse(name))
        for title, name, allowed, sandbox_only in _titles
        if allowed(actor)
        and wanted in search.folded(str(title))
        and (not sandbox_only or clock.read().sandbox)
    ]


def render(
    request: HttpRequest, actor: Actor, template: str, context: dict[str, Any], *, status: int = 200
) -> HttpResponse:
    reading = clock.read()
    frame = {
        "actor": actor,
        "clock": reading,
        "menu": _menu_for(request, actor, is_sandbox=reading.sandbox),
        "venue_name": venue_name(),
    }
    page = render_to_string(template, {**frame, **context}, request)
    return HttpResponse(drop_closed(page, actor), status=status)


def leave_for(request: HttpRequest, redirect: HttpResponseRedirect) -> HttpResponse:
    if "HX-Request" in request.headers:
        # Send the whole window to the sign-in page, which must not appear inside a refreshed panel.
        return HttpResponse(status=204, headers={"HX-Redirect": redirect.url})
    return redirect


@cache
def _address_of(name: str, script_prefix: str) -> str:
    return reverse(name)


def _menu_for(request: HttpRequest, actor: Actor, *, is_sandbox: bool) -> list[dict[str, Any]]:
    first = request.path.split("/")[1]
    here = reverse(BESIDE[first]) if first in BESIDE else request.path
    links: dict[Section, list[dict[str, Any]]] = {section: [] for section in Section}
    for item, name, allowed in sorted(_menu, key=lambda entry: entry[0].position):
        url = _address_of(name, get_script_prefix())
        if allowed(actor) and actor.may_open(url):
            current = here == url or (url != "/" and here.startswith(url))
            links[item.section].append({"label": item.label, "url": url, "current": current})
    return [
        {
            "name": section.name,
            "label": section.value,
            "links": items,
            "is_open": section is Section.TODAY or any(item["current"] for item in items),
        }
        for section, items in links.items()
        if items and (is_sandbox or section is not Section.SANDBOX)
    ]
