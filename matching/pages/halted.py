"""Why a book is halted, and until when. The reasons are those that the venue announced."""

from collections.abc import Iterable

from django.db.models import Model, Q

from marketops.i18n import sentences
from marketops.i18n.messages import gettext as _
from marketops.records.models import AuditEntry
from marketops.timekeeping import clock
from matching.domain import units
from matching.domain.journal import NEW_SERIES, SUSPENSION, WITH_ITS_ASSET
from matching.domain.rulebooks import RULEBOOKS
from matching.engine.session import LEG_HALTED, MARKET_HALT, MATERIAL_FACT
from matching.models import Intervention, Listing


def in_words(listing: Listing) -> str:
    """Empty unless it is halted."""
    holds: dict[str, int] = listing.engine_state.get("holds") or {}
    if not holds:
        return ""
    if ends := units.optional_instant(max(holds.values())):
        until = _("%(symbol)s is halted until %(time)s.")
    else:
        until = _("%(symbol)s is halted until the venue resumes it.")
    names = {"symbol": listing, "time": ends and clock.as_text(ends)}
    return " ".join([until % names, *(_cause(listing, cause) for cause in holds)])


def _cause(listing: Listing, cause: str) -> str:
    family = Listing.objects.filter(
        instrument__in=[listing.instrument_id, listing.instrument.underlying_id or 0]
    )
    if cause == SUSPENSION:
        tokens = RULEBOOKS[listing.venue].tokens_of(listing)
        about = _on("listing.halt", [listing]) | _on("token.suspend", tokens)
        label, reason = _("Suspended by the venue"), _latest_reason(about)
    elif cause == WITH_ITS_ASSET:
        label = _("Halted with its underlying")
        reason = _latest_reason(_on("listing.halt", family.exclude(pk=listing.pk)))
    elif cause == LEG_HALTED:
        label, reason = _("One of its legs is halted"), ""
    elif cause == MATERIAL_FACT:
        label, reason = _("Material fact"), _latest_reason(_on("listing.material_fact", family))
    elif cause == NEW_SERIES:
        label, reason = _("The series is new"), ""
    elif cause == MARKET_HALT:
        label, reason = _("The whole market is halted"), _market_reason(listing)
    else:
        label, reason = _("A corporate action is being applied"), ""
    return f"{label}: {reason.rstrip('.')}." if reason else f"{label}."


def _market_reason(listing: Listing) -> str:
    if sessions := RULEBOOKS[listing.venue].latest_sessions():
        return _latest_reason(_on("token_session.interrupt", sessions))
    latest = Intervention.objects.order_by("pk").last()
    return sentences.shown(latest.reason) if latest else ""


def _on(action: str, rows: Iterable[Model]) -> Q:
    records = (Q(subject_type=row._meta.label_lower, subject_id=row.pk) for row in rows)
    return Q(action=action) & Q(Q(pk__in=[]), *records, _connector=Q.OR)


def _latest_reason(about: Q) -> str:
    entry = AuditEntry.objects.filter(about).order_by("pk").last()
    return entry.reason if entry else ""
