"""A participant gives up a role, or its clearing member, only while nothing depends on it."""

from collections.abc import Callable, Collection, Iterator
from copy import copy
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django_stubs_ext import StrOrPromise

from clearing.registry import hooks
from clearing.registry.domain import link_ends, open_business
from clearing.registry.models import Link, LinkStatus
from marketops.access.models import Participant, Role
from marketops.approvals.models import Approval, Status
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Refused

MEMBER = "clearing_member"
# What anything that is still to settle relies on.
SETTLING = frozenset({Role.PNP, Role.PL, Role.AC, MEMBER})


class Commitment(NamedTuple):
    """Rows that bind the participants which the ORM paths lead to."""

    label: StrOrPromise
    rows: Callable[[], QuerySet[Any]]
    participants: Collection[str]
    # Roles, and perhaps `MEMBER`.
    relies_on: Collection[str] = SETTLING


OWN_COMMITMENTS = [
    Commitment(
        _("requests that await an answer"),
        lambda: Approval.objects.filter(status=Status.PENDING),
        ["participant", "steps__participant"],
        {*SETTLING, Role.MC},
    ),
]


def keep_what_is_relied_on(
    participant: Participant, changes: dict[str, Any], **signal: Any
) -> None:
    if "roles" not in changes:
        return
    changed = copy(participant)
    changed.roles = changes["roles"]
    lost = set(participant.roles) - set(changed.roles)
    if changed.has_role(Role.PNP):
        # A PNP may do all that a PL does.
        lost.discard(Role.PL)
    if participant.clearing_member not in (None, changes[MEMBER]):
        lost.add(MEMBER)
    locks.hold(locks.Lock.ORDER_ENTRY, participant.pk)
    locks.hold(locks.Lock.LINKS)
    locks.hold(locks.Lock.POSITIONS)
    if Role.MC in lost:
        _check_clears_for_nobody(participant)
    _check_nothing_open(participant, lost)
    if changed.roles != participant.roles:
        _check_links(changed)


def _check_clears_for_nobody(participant: Participant) -> None:
    cleared = Participant.objects.filter(clearing_member=participant).exclude(pk=participant.pk)
    if codes := ", ".join(cleared.order_by("pk").values_list("code", flat=True)):
        detail = _("It is the clearing member of %(codes)s. Give them another member first.")
        raise Conflict(detail % {"codes": codes}, field="roles")


def _commitments() -> Iterator[Commitment]:
    for kind in open_business.KINDS:
        if kind.holds_terms and kind.participants:
            yield Commitment(kind.label, kind.rows, kind.participants)
    yield from (*OWN_COMMITMENTS, *hooks.COMMITMENTS)


def _check_nothing_open(participant: Participant, lost: set[str]) -> None:
    found = [
        each
        for each in _commitments()
        if lost.intersection(each.relies_on)
        and any(each.rows().filter(**{path: participant}).exists() for path in each.participants)
    ]
    if not found:
        return
    roles = [
        role for role in Role if role in lost and any(role in each.relies_on for each in found)
    ]
    facts = {
        "code": participant.code,
        "roles": ", ".join(roles),
        "business": ", ".join(dict.fromkeys(str(each.label) for each in found)),
    }
    if roles:
        detail = _("Participant %(code)s cannot stop being %(roles)s while it has %(business)s.")
        raise Conflict(detail % facts, field="roles")
    detail = _(
        "Participant %(code)s has %(business)s, which its new member must accept. Ask for a "
        "change of clearing member instead."
    )
    raise Conflict(detail % facts, field=MEMBER)


def _check_links(changed: Participant) -> None:
    """One link of each sort is enough, since roles are checked by types and participants alone."""
    ends = ("from_account", "to_account")
    sort = ["type", *(f"{end}__{name}" for end in ends for name in ("type", "participant_id"))]
    links = Link.objects.filter(
        Q(from_account__participant=changed) | Q(to_account__participant=changed),
        status=LinkStatus.ACTIVE,
    ).select_related(*(f"{end}__participant" for end in ends))
    for link in links.order_by(*sort, "pk").distinct(*sort):
        for account in (link.from_account, link.to_account):
            if account.participant_id == changed.pk:
                account.participant = changed
        try:
            link_ends.check_roles(link.type, link.from_account, link.to_account)
        except Refused as refusal:
            detail = _("Link %(id)d would no longer be allowed. Deactivate it first. %(cause)s")
            raise Conflict(
                detail % {"id": link.pk, "cause": refusal.detail}, field="roles"
            ) from refusal
