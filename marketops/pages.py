"""The pages that belong to no area: home and the rule catalogue."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from marketops import rules
from marketops.access.actors import Actor
from marketops.kit import home
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import clock, sweep


@page("", "home", menu=MenuItem(Section.TODAY, _("Home"), 0))
def home_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    now = clock.now()
    context = {
        "figures": [
            shown
            for _place, figure in sorted(home.FIGURES.items())
            if (shown := figure(actor, now))
        ],
        "panels": [panel(actor, now) for _place, panel in sorted(home.PANELS.items())],
        # The market's deadlines would tell one broker of another's business.
        "upcoming": sweep.upcoming() if actor.is_house else [],
    }
    return render(request, actor, "home.html", context)


@page("rules/", "rules", menu=MenuItem(Section.HOUSE, _("Rules"), 90))
def rules_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, actor, "rules.html", {"rules": rules.in_order()})
