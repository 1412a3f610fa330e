"""BEE4's notices. Those for an issuer or the regulator leave through the house's feed."""

from datetime import datetime
from typing import Any

from marketops.records import feed
from matching.bee4.models import Audience, Notice, NoticeKind

EVERYONE = [Audience.PUBLIC, Audience.ISSUER, Audience.REGULATOR]
AUDIENCES: dict[str, list[Audience]] = {
    **dict.fromkeys((NoticeKind.HALTED, NoticeKind.MATERIAL_FACT, NoticeKind.RESUMED), EVERYONE),
    **{
        kind: [Audience.REGULATOR]
        for kind in (NoticeKind.ACCESS_BARRED, NoticeKind.ACCESS_RESTORED)
    },
}


def send(now: datetime, kind: str, reason: str, **about: Any) -> None:
    audiences = AUDIENCES.get(kind, [Audience.PUBLIC])
    notice = Notice.objects.create(at=now, kind=kind, reason=reason, audiences=audiences, **about)
    data = {
        "id": notice.pk,
        "reason": reason,
        "until": notice.until,
        "audiences": audiences,
        "instrument": notice.instrument and notice.instrument.symbol,
    }
    if Audience.PUBLIC in audiences:
        feed.announce(now, f"token_notice.{kind}", data)
    else:
        feed.publish_to(now, f"token_notice.{kind}", [None, notice.participant_id], data)
