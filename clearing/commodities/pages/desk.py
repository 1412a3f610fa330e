"""The delivery desk: what waits for the reader, and each maturity's period."""

from datetime import datetime

from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from clearing.commodities.domain import periods
from clearing.commodities.models import Delivery, DeliveryStatus, LotStatus
from clearing.commodities.models.deliveries import ENDED
from clearing.commodities.models.notices import STANDING
from clearing.commodities.pages import lists
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home, site
from marketops.kit.parts import Button
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import calendars, clock

LISTS = (
    *(lists.deliveries, lists.notices, lists.offers, lists.choices),
    *(lists.lots, lists.warehouses, lists.terms),
)
site.BESIDE.update(dict.fromkeys((each.resource.path for each in LISTS), "delivery-desk"))

GOING_ON = [each for each in DeliveryStatus if each not in (*ENDED, DeliveryStatus.FAILED)]
# The statuses in which a participant has something to send, and its side.
TO_SEND = {
    DeliveryStatus.AWAITING_NOTICE: ("sell", _("Tender a lot for a delivery")),
    DeliveryStatus.AWAITING_BILLING: ("buy", _("Send billing data")),
    DeliveryStatus.AWAITING_INVOICE: ("sell", _("Send the invoice")),
    DeliveryStatus.AWAITING_RECEIPT: ("buy", _("Check the goods delivered")),
}


@page("delivery-desk/", "delivery-desk", menu=MenuItem(Section.SETTLEMENT, _("Delivery desk"), 45))
def desk_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    today = clock.business_date(clock.now())
    panels = [
        lists.deliveries.panel(actor, {"status": DeliveryStatus.FAILED}, _("Failed deliveries")),
        lists.deliveries.panel(actor, {"status": GOING_ON}, _("Deliveries under way")),
        lists.offers.panel(actor, {"open": "true"}, _("Lots to choose from")),
        lists.notices.panel(actor, {"status": list(STANDING)}),
        lists.lots.panel(actor, {"status": LotStatus.PENDING}, _("Lots to be graded")),
    ]
    context = {
        "today": today,
        "periods": periods.unexpired(today, calendars.exchange()),
        "panels": [each for each in panels if each.table.rows],
        "buttons": [
            Button(create.label, reverse(f"{each.resource.path}-new"))
            for each in (lists.notices, lists.lots)
            if (create := each.resource.create) and create.permits(actor)
        ],
        "siblings": [Button(each.heading, reverse(each.resource.path)) for each in LISTS],
    }
    return render(request, actor, "commodities/desk.html", context)


def _to_see_to(actor: Actor, now: datetime) -> list[home.Task]:
    url = reverse("delivery-desk")
    if actor.is_house:
        failed = Delivery.objects.filter(status=DeliveryStatus.FAILED).count()
        label = _("Decide on a failed commodity delivery")
        return [home.Task(clock.business_date(now), label, url, failed)] if failed else []
    groups = Delivery.objects.filter(
        Q(
            *(
                Q(status=status, **{f"{side}_account__participant": actor.participant})
                for status, (side, _label) in TO_SEND.items()
            ),
            _connector=Q.OR,
        )
    ).values_list("status")
    return [
        home.Task(due, TO_SEND[DeliveryStatus(status)][1], url, count)
        for status, due, count in groups.annotate(Min("due_at"), Count("pk"))
    ]


home.AGENDA.append(_to_see_to)
