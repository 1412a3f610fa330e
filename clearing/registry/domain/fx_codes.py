"""The code of an FX spot instrument: its market, its modality and its settlement term."""

import re

from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.models.kinds import Schedule
from clearing.registry.models.products import FX_TERMS
from clearing.registry.rules import MKT_76
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused

CODE = re.compile(rf"[A-Z]{{3}}[A-Z0-9]({'|'.join(FX_TERMS)})")


def check(instrument: Instrument) -> None:
    if instrument.kind == InstrumentKind.FX_SPOT and not CODE.fullmatch(instrument.symbol):
        detail = _(
            "An FX spot code has three letters for the market, one character for the modality, "
            "and the term D000, D001 or D002, such as USDPD002."
        )
        raise Refused(MKT_76, detail, field="symbol")


def schedule_of(instrument: Instrument) -> Schedule:
    return FX_TERMS[instrument.symbol[-4:]]
