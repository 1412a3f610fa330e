"""Clearing's part in erasing a former investor."""

from typing import Any

import pgtrigger
from django.db.models import Max, Q

from clearing.allocation.models import AllocationFile, FileStatus
from clearing.custody.models import Entry
from clearing.positions.models import TransferDocument
from clearing.registry.domain.erasure import Erasure
from clearing.settlement.models import (
    Defaulter,
    DefaultNotice,
    GrossStatus,
    GrossTrade,
    NoticeStatus,
)
from marketops.i18n.messages import gettext as _
from marketops.problems import Conflict
from marketops.records import scrubbing
from marketops.timekeeping import clock


def erase(erasure: Erasure, **signal: Any) -> None:
    accounts = erasure.accounts
    gross = GrossTrade.objects.filter(Q(payer_account__in=accounts) | Q(payee_account__in=accounts))
    if trade := gross.exclude(status__in=[GrossStatus.SETTLED, GrossStatus.UNSETTLED]).first():
        raise Conflict(_("Gross trade %(id)d of this investor is open.") % {"id": trade.pk})
    # A fine or an issuer's payment may reach an account after it is made inactive.
    if last := Entry.objects.filter(account__in=accounts).aggregate(at=Max("movement__at"))["at"]:
        erasure.check_kept_since(clock.business_date(last))
    _erase_defaults(erasure)
    _drop_files(erasure)


def _erase_defaults(erasure: Erasure) -> None:
    notices = DefaultNotice.objects.filter(investor=erasure.investor)
    listings = Defaulter.objects.filter(investor=erasure.investor)
    standing = notices.filter(status__in=[NoticeStatus.NOTIFIED, NoticeStatus.LISTED])
    if standing.exists() or listings.filter(removed_on=None).exists():
        raise Conflict(_("This investor is on the defaulters' list, or has a notice of default."))
    days = [
        *notices.values_list("filed_on", flat=True),
        *listings.values_list("removed_on", flat=True),
    ]
    if last := max(filter(None, days), default=None):
        erasure.check_kept_since(last)
    erasure.names |= {each for pair in notices.values_list("name", "email") for each in pair}
    notices.update(name=erasure.code, email="")
    listings.update(name=erasure.code)


def _drop_files(erasure: Erasure) -> None:
    """A transfer's papers may be scans, which cannot be searched, so they all go."""
    accounts, redactor = erasure.accounts, erasure.redactor()
    papers = TransferDocument.objects.filter(
        Q(transfer__account__in=accounts) | Q(transfer__to_account__in=accounts)
    )
    with pgtrigger.ignore("positions.TransferDocument:append_only"):
        papers.update(name=erasure.code, content=b"", size=0)
    for file in AllocationFile.objects.filter(status=FileStatus.PREVIEW).iterator(1):
        if scrubbing.is_in_file(redactor, [file.content or b""]):
            file.status, file.content = FileStatus.REJECTED, None
            file.save(update_fields=["status", "content"])
