"""A supervisor may list any derivative at once, and is told which rules of listing that skips."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from marketops.access.actors import Actor
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.timekeeping import clock
from marketops.warnings import warn
from matching.models import Listing
from matching.series import rules
from matching.series.domain import admission, tunnels


def warn_of_rules(listings: Sequence[Listing], now: datetime, **signal: Any) -> None:
    today = clock.business_date(now)
    criteria = admission.Criteria(today)
    for listing in listings:
        _warn(listing, criteria)


def _warn(listing: Listing, criteria: admission.Criteria) -> None:
    series, today = listing.instrument, criteria.today
    if not (series.is_option or series.is_future):
        return
    if series.is_option:
        for fault in admission.faults(series, criteria):
            assert fault.rule
            warn(fault.rule, fault.detail)
        for reason in admission.for_committee(series, criteria):
            detail = _("%(reason)s A request for it would go to the risk committee.")
            warn(rules.MKT_52, detail % {"reason": reason})
        if admission.is_agricultural(series) and not admission.has_pair(series, today):
            detail = _("List the call and the put of this strike and expiry together.")
            warn(rules.MKT_53, detail)
    if listing.first_day <= today == series.registered_on:
        detail = _("%(symbol)s is new, and trades at once. As a rule it would start the next day.")
        warn(rules.MKT_54, detail % {"symbol": series})


def send_model(listings: Sequence[Listing], actor: Actor, now: datetime, **signal: Any) -> None:
    if keys := [each.pk for each in listings if each.group in tunnels.GROUPS]:
        tunnels.update(actor, now, Listing.objects.filter(pk__in=sql.among(keys)))
