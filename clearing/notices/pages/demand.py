"""An offering's demand curve, and the preview of its allotment at a price."""

from decimal import Decimal
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.html import strip_tags

from clearing.notices import api
from clearing.notices.domain import offerings
from clearing.notices.models import NoticeStatus, PublicOffering, Tranche
from clearing.notices.services.offerings import FinalPriceInput
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import cells
from marketops.kit.charts import Axis, Guide, Series, draw
from marketops.kit.filtering import filters_in
from marketops.kit.site import page, render

# A chart's axes are whole numbers, so prices and rates are drawn in millionths.
SCALE, CENT = 10**6, 10**4
LIMITS = Axis(lambda value: strip_tags(cells.number(Decimal(value) / SCALE)), CENT)
QUANTITIES = Axis(lambda value: strip_tags(cells.number(value)))
UNPRICED = (NoticeStatus.PUBLISHED, NoticeStatus.OPEN, NoticeStatus.CLOSED)


def _chart(offering: PublicOffering, curve: list[dict[str, Any]]) -> dict[str, Any]:
    is_by_rate = offering.rate is not None
    base = int((offering.rate if offering.rate is not None else offering.price) * SCALE)
    limits = [int(each["limit"] * SCALE) for each in curve if each["limit"] is not None]
    # What has no limit is drawn just beyond the keenest one.
    beyond = min([base, *limits]) - CENT if is_by_rate else max([base, *limits]) + CENT
    points = [
        (beyond if each["limit"] is None else int(each["limit"] * SCALE), each["quantity"])
        for each in curve
    ]
    guides = [
        Guide(_("On offer"), "a1", offering.quantity or 0),
        Guide(_("Indicative"), "a3", base, is_upright=True),
    ]
    title = _("Demand by rate") if is_by_rate else _("Demand by price")
    series = [Series(_("Wanted"), "price", points)]
    return draw(title, series, LIMITS, QUANTITIES, guides, from_zero=True)


def _labelled(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [{**each, "label": Tranche(each["tranche"]).label} for each in rows]


def _context(actor: Actor, offering: PublicOffering, figures: dict[str, Any]) -> dict[str, Any]:
    found, leads = api.demand_of(actor, offering, figures), actor.acts_for(offering.participant_id)
    is_unpriced = offering.status in UNPRICED
    tranches = found["preview"] or (offerings.result(offering) if leads and offering.placed else [])
    sold = offering.settled_quantity or sum(each["allotted"] for each in tranches)
    return {
        "demand": found,
        "totals": _labelled(found["totals"]),
        "tranches": _labelled(tranches),
        "may_preview": leads and is_unpriced,
        "chart": _chart(offering, found["curve"]) if leads else None,
        "asked": figures,
        "left_over": (offering.quantity or 0) - sold,
    }


def of_record(actor: Actor, offering: PublicOffering) -> dict[str, Any]:
    return _context(actor, offering, {})


@page("offerings/<str:name>/demand/", "offerings-demand", filtered=True)
def demand_page(request: HttpRequest, actor: Actor, name: str) -> HttpResponse:
    offering = api.offerings.get(actor, name)
    figures = FinalPriceInput.read(filters_in(request))
    context = {"row": offering, **_context(actor, offering, figures)}
    return render(request, actor, "notices/preview.html", context)
