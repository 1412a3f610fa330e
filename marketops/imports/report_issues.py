"""B3 issues a day's price report several times, and publishes every issue in one zip."""

import re
from collections.abc import Sequence
from zipfile import ZipFile, ZipInfo

ISSUES_MAX = 50
HEAD_BYTES = 2**16
KIND = re.compile(rb"<BizGrpTp>([^<]*)<")
ISSUED_AT = re.compile(rb"<CreDtAndTm>([^<]*)<")
TRADE_DATE = re.compile(rb"<TradDt>\s*<Dt>([^<]*)<")


def last_of(archive: ZipFile, members: Sequence[ZipInfo]) -> ZipInfo | None:
    """None unless all of them are issues of the same report, for the same day."""
    if len(members) > ISSUES_MAX:
        return None
    heads = {member: archive.open(member).read(HEAD_BYTES) for member in members}
    # A few of a report's rows bear the next day's date, so the earliest date is the report's.
    reports = {
        (*KIND.findall(head), min(TRADE_DATE.findall(head), default=None))
        for head in heads.values()
    }
    if len(reports) != 1 or None in reports.pop():
        return None
    return max(members, key=lambda member: (ISSUED_AT.findall(heads[member]), member.filename))
