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
    keys = {key for each in instruments for key in (each.pk, each.underlying_id) if key}
    delisted = Instrument.objects.filter(pk__in=sql.among(keys), delisted_on__isnull=False)
    if first := delisted.first():
        raise Refused(rule, notice(first), field=field)
