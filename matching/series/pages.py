from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.http import urlencode

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.filtering import filters_in
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.parts import Button
from marketops.kit.site import MenuItem, Section, page, render
from marketops.timekeeping import clock
from matching.pages.lists import listings
from matching.series import api
from matching.series.domain import chain
from matching.series.services import delistings
from matching.series.services.requests import series_request


def _when_it_trades(done: Done) -> Report | None:
    if not done.row.trades_from:
        return None
    names = {"symbols": ", ".join(done.row.listed), "time": clock.as_text(done.row.trades_from)}
    return Report(
        Tone.DONE, _("These series are listed: %(symbols)s. Trading starts at %(time)s.") % names
    )


series_requests = Pages(
    api.series_requests,
    ["id", "participant", "symbol", "underlying", "strike", "expiry", "status", "trades_from"],
    section=Section.TRADING,
    position=32,
    intro=_("Participants ask for option series, and the house's approval lists them."),
    filters=["participant", "underlying", "status"],
    outcome=_when_it_trades,
)
classes = Pages(
    api.classes,
    ["root", "strike_step", "near_step", "approved", "written_on", "exercise"],
    intro=_("Strike steps, and the underlyings that need no approval by the risk committee."),
    ordering=["root"],
)
series_delistings = Pages(
    api.series_delistings,
    ["id", "at", "instrument", "delisted"],
    intro=_("An idle series is a month old, unheld, untraded, and far in or out of the money."),
    preview=delistings.preview,
    outcome=lambda done: Report(
        Tone.DONE,
        _("These series were delisted: %(symbols)s.") % {"symbols": ", ".join(done.row.delisted)},
    ),
)
volatilities = Pages(
    api.volatilities,
    ["id", "instrument", "volatility", "rate", "active", "changed_at"],
    intro=_("Options that have a volatility take their tunnels from the model."),
    filters=["instrument"],
)
pivots = Pages(
    api.pivots,
    ["id", "instrument", "active", "changed_at"],
    intro=_("The tunnels of a contract's other maturities follow its pivots."),
    filters=["instrument"],
)
series_requests.link_to(classes, series_delistings)
listings.link_to(volatilities, pivots)


@page(
    "option-chain/",
    "option-chain",
    menu=MenuItem(Section.TRADING, _("Option chain"), 12),
    filtered=True,
)
def chain_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    found = chain.build(clock.now(), **chain.ChainQuery.read(filters_in(request)))
    terms = urlencode({name: found[name] for name in ("underlying", "expiry") if found[name]})
    asking = Button(series_request.label, f"{reverse('series-requests-new')}?{terms}")
    context = {
        "chain": found,
        "buttons": [asking] if series_request.permits(actor) else [],
        "siblings": [Button(volatilities.heading, reverse("volatilities"))],
    }
    return render(request, actor, "series/chain.html", context)
