"""A table of listings: one row for each book to open."""

from collections.abc import Collection
from typing import Any

from clearing.registry.files import cells
from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports import columns, row_by_row
from marketops.imports.columns import Choice, Column, Number
from marketops.imports.formats import Intake, table_format
from marketops.imports.tables import Layout
from marketops.inputs import stored_name
from marketops.problems import Conflict, Problem
from matching.models import AuctionOnly, Listing, Venue
from matching.services.bulk_listings import BulkListing
from matching.services.listings import listing_create

LAYOUT = Layout(
    [
        Column("instrument", cells.TICKER_TITLES, cells.ticker),
        Column("reference_price", ["preço de referência", "referência"], Number.DECIMAL),
        Column("venue", ["ambiente de negociação", "ambiente"], Choice(Venue.choices)),
        Column("average_quantity", ["quantidade média diária", "quantidade média"], Number.WHOLE),
        Column("shares_outstanding", ["ações na classe", "shares in the class"], Number.WHOLE),
        Column("first_day", ["primeiro dia"], columns.day),
        Column("debut", ["estreia"], columns.flag),
        Column("tunnels_enabled", ["túneis habilitados", "túneis"], columns.flag),
        Column("crosses_allowed", ["admite ofertas diretas"], columns.flag),
        Column("auction_only", ["só por leilão"], Choice(AuctionOnly.choices)),
    ],
    required=["instrument", "reference_price"],
)
# Trading changes these, so a row is not held to them once its instrument is listed.
MOVING = ("instrument", "reference_price", "debut")


def load(intake: Intake) -> None:
    rows = row_by_row.without_repeats(intake, row_by_row.read(intake, LAYOUT), ["instrument"])
    named = _instruments({row.get("instrument", "") for _line, row in rows})
    bulk = BulkListing(intake.actor, intake.now, named)
    stored = Listing.objects.filter(instrument__in=[each for each in named if bulk.is_listed(each)])
    listings = {each.instrument_id: each for each in stored.defer("engine_state")}
    shown = {row["line"]: row for row in intake.sample}
    accepted, lines = [], {}
    for line, row in rows:
        try:
            given = bulk.read(row)
            if listing := listings.get(given["instrument"].pk):
                _check_agrees(listing, {name: given[name] for name in row if name not in MOVING})
            else:
                accepted.append(bulk.check(given))
        except Problem as problem:
            intake.faults.add_problem(line, problem)
            continue
        lines[given["instrument"].symbol] = line
        intake.counts[result := "listings_unchanged" if listing else "listings_created"] += 1
        if line in shown:
            shown[line]["result"] = [result]
    for symbol, refusal in bulk.create(accepted).items():
        intake.faults.add_problem(lines[symbol], refusal)


def _instruments(names: Collection[str]) -> list[Instrument]:
    """For each ticker, the instrument that a request by REST would get."""
    symbols = {stored_name(Instrument, name) for name in names} - {None}
    rows = Instrument.objects.filter(symbol__in=symbols).order_by("live", "pk")
    with_terms = rows.prefetch_related("contract", "underlying__contract")
    return list({each.symbol: each for each in with_terms}.values())


def _check_agrees(listing: Listing, terms: dict[str, Any]) -> None:
    for name, value in terms.items():
        if getattr(listing, name) != value:
            detail = _("%(symbol)s is already listed, with another value. Change its listing.")
            raise Conflict(detail % {"symbol": listing}, field=name)


table_format("listings", _("Listings"), LAYOUT, load, allowed=listing_create.allowed)
