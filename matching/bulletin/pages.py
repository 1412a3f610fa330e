from datetime import date

from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.filtering import filters_in
from marketops.kit.parts import Button
from marketops.kit.site import MenuItem, Section, page, render
from matching.bulletin import queries
from matching.bulletin.files import cotahist
from matching.models import Venue


def _chosen(request: HttpRequest) -> tuple[str, date]:
    return queries.chosen(queries.BulletinQuery.read(filters_in(request)))


@page(
    "bulletin/", "bulletin", menu=MenuItem(Section.TRADING, _("Daily bulletin"), 45), filtered=True
)
def bulletin_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    venue, day = _chosen(request)
    bulletin = queries.build(venue, day)
    context = {
        "bulletin": bulletin,
        "venues": Venue.choices,
        "sections": [
            (name, label, bulletin[name])
            for name, label in queries.SECTIONS.items()
            if bulletin[name] or name == "regular"
        ],
        "buttons": [
            Button(_("COTAHIST file"), f"{reverse('bulletin-cotahist')}?venue={venue}&date={day}")
        ],
    }
    return render(request, actor, "matching/bulletin.html", context)


@page("bulletin/cotahist/", "bulletin-cotahist")
def cotahist_file(request: HttpRequest, actor: Actor) -> HttpResponse:
    return cotahist.response(*_chosen(request))
