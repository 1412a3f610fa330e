"""A delisted instrument takes no new business, and neither do its odd lots and derivatives."""

from collections.abc import Collection

from clearing.registry.models import Instrument
from marketops.db import sql
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.rules import Rule


def notice(delisted: Instrument) -> str:
    detail = _("%(symbol)s was delisted on %(day)s.")
    return detail % {"symbol": delisted, "day": delisted.delisted_on}


def check_listed(instruments: Collection[Instrument], rule: Rule, field: str) -> None:
    for refusal in refusals(instruments, rule, field).values():
        raise refusal


def refusals(instruments: Collection[Instrument], rule: Rule, field: str) -> dict[int, Refused]:
    """By instrument, for those that are delisted or whose underlying is."""
    keys = {key for each in instruments for key in (each.pk, each.underlying_id) if key}
    rows = Instrument.objects.filter(pk__in=sql.among(keys), delisted_on__isnull=False)
    delisted = {each.pk: each for each in rows}
    return {
        each.pk: Refused(rule, notice(cause), field=field)
        for each in instruments
        if (cause := delisted.get(each.underlying_id or 0) or delisted.get(each.pk))
    }
