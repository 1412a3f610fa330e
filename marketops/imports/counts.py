"""The words for the counts in an import's result."""

from marketops.i18n.messages import gettext_lazy as _

LABELS = {
    "accounts_opened": _("Accounts opened"),
    "accounts_unchanged": _("Accounts already open"),
    "automatic_accounts_skipped": _("Accounts that open by themselves, skipped"),
    "awaiting_approval": _("Awaiting approval"),
    "awaiting_their_member": _("Not asked yet, as their clearing member awaits approval"),
    "cancelled_rows_skipped": _("Cancelled rows skipped"),
    "coverage_changed": _("Cover given or withdrawn"),
    "days_closed": _("Days closed"),
    "holdings_deposited": _("Holdings deposited"),
    "holdings_unchanged": _("Holdings already there"),
    "holidays_known": _("Days already closed"),
    "holidays_past": _("Past days left open"),
    "instruments_completed": _("Instruments completed"),
    "instruments_created": _("Instruments added"),
    "instruments_in_file": _("Instruments in the file"),
    "investors_registered": _("Investors registered"),
    "investors_unchanged": _("Investors already registered"),
    "last_prices": _("Rows with a last price"),
    "links_created": _("Links made"),
    "links_unchanged": _("Links already made"),
    "open_positions_unchanged": _("Open positions already stored"),
    "open_positions_written": _("Open positions stored"),
    "participants_created": _("Participants registered"),
    "participants_renamed": _("Participants changed"),
    "participants_unchanged": _("Participants already registered"),
    "parts_allocated": _("Parts allocated"),
    "past_events": _("Past events"),
    "prices_not_above_zero": _("Prices of zero or less, skipped"),
    "prices_unchanged": _("Prices already stored"),
    "prices_written": _("Prices stored"),
    "quantity_in_file": _("Quantity in the file"),
    "renewals_requested": _("Renewals requested"),
    "returns_scheduled": _("Early settlements booked"),
    "rows_set_aside": _("Rows set aside"),
    "other_classes": _("Rows of other share classes, skipped"),
    "styles_filled": _("Options that got their style"),
    "rows_without_price": _("Rows without a price"),
    "settlement_prices": _("Rows with a settlement price"),
    "trades_already_captured": _("Trades already captured"),
    "trades_captured": _("Trades captured"),
    "trades_not_cleared_here": _("Trades of a kind not cleared here, skipped"),
    "trades_without_participants": _("Trades without both participants, skipped"),
    "transfers_requested": _("Transfers requested"),
    "unchanged": _("Unchanged"),
}


def label(name: str) -> str:
    return str(LABELS.get(name, name.replace("_", " ").capitalize()))
