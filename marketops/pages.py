"""The pages that belong to no area: home, search and the rule catalogue."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import reverse

from marketops import rules
from marketops.access.actors import Actor
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells, home, suggestions, tables
from marketops.kit.parts import Panel
from marketops.kit.site import MenuItem, Section, page, pages_named, render
from marketops.kit.specs import PAGES
from marketops.timekeeping import clock


@page("", "home", menu=MenuItem(Section.TODAY, _("Home"), 0))
def home_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    if actor.reads_only_payments:
        return redirect("payments")
    now = clock.now()

    def in_place(parts: dict[int, Any]) -> list[Any]:
        return [shown for _place, part in sorted(parts.items()) if (shown := part(actor, now))]

    context = {
        "figures": in_place(home.FIGURES),
        "tasks": home.agenda(actor, now),
        "charts": home.charts(actor, now),
        "panels": in_place(home.PANELS),
    }
    return render(request, actor, "home.html", context)


@page("search/", "search")
def search_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    text = search.cleaned(request.GET.get("q", ""))
    if text.upper() in rules.CATALOGUE:
        return redirect(f"{reverse('rules')}#{text.upper()}")
    found = list(search.find_all(actor, text)) if text else []
    links = pages_named(actor, text) if text else []
    if len(found) == 1 and len(found[0][1]) == 1 and not links:
        resource, (row,) = found[0]
        return redirect(cells.record_url(resource.model, resource.name_of(row)) or "home")
    panels = [
        Panel(
            PAGES[resource.model].heading,
            tables.build(resource, PAGES[resource.model].columns, rows, orderable=False),
            reverse(resource.path),
        )
        for resource, rows in found
    ]
    context = {"searched": text, "panels": panels, "siblings": links, "most": search.FOUND_MAX}
    return render(request, actor, "search.html", context)


@page("suggestions/", "suggestions")
def suggestions_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    found = suggestions.suggest(actor, request.GET.get("source", ""), request.GET.get("q", ""))
    return JsonResponse({"results": found})


def _public_rules(request: HttpRequest) -> HttpResponse:
    """A problem's `type` leads here, and a broker's programmer has a token but no login."""
    return HttpResponse(render_to_string("rules.html", {"rules": rules.in_order()}, request))


@page("rules/", "rules", menu=MenuItem(Section.HOUSE, _("Rules"), 90), signed_out=_public_rules)
def rules_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, actor, "rules.html", {"rules": rules.in_order()})
