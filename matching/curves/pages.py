from collections.abc import Mapping
from datetime import date
from typing import Any

from django.http import HttpRequest, HttpResponse

from clearing.registry.models import Contract, Quotation
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.charts import STRAIGHT, Axis, Series, draw
from marketops.kit.filtering import filters_in
from marketops.kit.site import MenuItem, Section, page, render
from matching.curves import queries
from matching.domain import units
from matching.pages.charts import PRICES, QUANTITIES

# Both are in months since the year 0.
MONTHS = Axis(lambda value: f"{value % 12 + 1:02}/{value // 12}")
YEARS = Axis(lambda value: str(value // 12), 12)


def _charts(curve: Mapping[str, Any], is_rate: bool) -> list[dict[str, Any]]:
    def line(name: str) -> list[tuple[int, int]]:
        known = (each for each in curve["maturities"] if each[name] is not None)
        return [(_month(each["expiry"]), units.to_units(each[name])) for each in known]

    series = [
        Series(
            _("Settlement rate") if is_rate else _("Settlement price"),
            "price",
            line("settlement_rate" if is_rate else "settlement"),
            STRAIGHT,
        ),
        Series(_("The settlement before"), "a3", line("previous"), STRAIGHT),
    ]
    title = _("Yield curve, % a year") if is_rate else _("Prices by maturity")
    held = [(_month(each["expiry"]), each["open_interest"]) for each in curve["maturities"]]
    bars = [(month, height) for month, size in held for height in (0, size, 0)]
    across = YEARS if held and held[-1][0] - held[0][0] >= 24 else MONTHS
    interest = [Series(_("Open interest"), "price", bars)]
    return [
        draw(title, series, across, PRICES),
        draw(_("Open interest"), interest, across, QUANTITIES, from_zero=True),
    ]


def _month(day: date) -> int:
    return day.year * 12 + day.month - 1


@page("curve/", "curve", menu=MenuItem(Section.TRADING, _("Futures curves"), 42), filtered=True)
def curve_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    curve = queries.build(queries.CurveQuery.read(filters_in(request)))
    is_rate = curve["contract"].quotation != Quotation.PRICE
    context = {
        "curve": curve,
        "is_rate": is_rate,
        "charts": _charts(curve, is_rate),
        "contracts": Contract.objects.order_by("code"),
        "open_interest": sum(each["open_interest"] for each in curve["maturities"]),
    }
    return render(request, actor, "matching/curve.html", context)
