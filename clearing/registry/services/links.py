from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from rest_framework import serializers

from clearing.registry import rules
from clearing.registry.domain import interests, link_ends
from clearing.registry.domain.directory import check_status
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account, AccountType, Link, LinkStatus, LinkType
from marketops.access.actors import Actor, anyone
from marketops.access.scopes import visible
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.approvals.services import AnswerInput
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Conflict, Forbidden, Refused
from marketops.records import feed

EXERCISE_LINKS_MAX = 10
ANSWER_DAYS = whole_number(
    "links.answer_days", _("Days that a participant has to accept a link"), 5, least=1, most=60
)
# An account has at most one link of each of these types, so a trade's way is never in doubt.
SINGLE_FROM = [
    {LinkType.GIVE_UP},
    {LinkType.SELIC},
    {LinkType.MARGIN_CONSOLIDATION},
    {LinkType.OPTIONAL_CUSTODIAN, LinkType.MANDATORY_CUSTODIAN},
]


class LinkInput(Input):
    type = serializers.ChoiceField(LinkType.choices, source="kind", label=_("type"))
    from_account = AnyAccount(label=_("from account"))
    to_account = AnyAccount(label=_("to account"))


@operation("link.create", _("Link two accounts"), allowed=anyone, input=LinkInput)
def link_create(
    *, actor: Actor, now: datetime, kind: str, from_account: Account, to_account: Account
) -> Link:
    """A link to another participant's account awaits that participant.

    That account is checked when its participant approves, and not before.
    """
    others = [
        each.participant
        for each in (from_account, to_account)
        if not actor.acts_for(each.participant_id)
    ]
    if len(others) > 1:
        raise Forbidden(_("One of the two accounts must be yours."), field="from_account")
    link = Link(type=kind, from_account=from_account, to_account=to_account)
    _check(link, visible(Link, actor).exclude(status=LinkStatus.INACTIVE))
    link.save()
    due_at = now + timedelta(days=values_at(now)[ANSWER_DAYS])
    parties = [Party(other, "participant", due_at, Silence.REJECT) for other in others]
    summary = str(link)
    OTHER_END.start(link, actor=actor, now=now, summary=summary, stages=[parties])
    return link


def _check(link: Link, others: QuerySet[Link]) -> None:
    """`others` are the links that it must not clash with."""
    locks.hold(locks.Lock.LINKS)
    start, end = link.from_account, link.to_account
    link_ends.check(link.type, start, end)
    for account, field in ((start, "from_account"), (end, "to_account")):
        check_status(account, field)
    siblings = others.filter(from_account=start)
    if siblings.filter(type=link.type, to_account=end).exists():
        raise Conflict(_("This link already exists."), field="to_account")
    rule = link_ends.ENDS[link.type].rule
    if any(
        link.type in kinds and siblings.filter(type__in=kinds).exists() for kinds in SINGLE_FROM
    ):
        detail = _("%(account)s already has such a link. Deactivate that one first.")
        raise Refused(rule, detail % {"account": start}, field="from_account")
    if (
        link.type == LinkType.MARGIN_CONSOLIDATION
        and others.filter(Q(from_account=end) | Q(to_account=start), type=link.type).exists()
    ):
        raise Refused(
            rule, _("Margin is called in one account, not along a chain."), field="to_account"
        )
    if link.type == LinkType.SELIC and others.filter(to_account=end).exists():
        detail = _("%(account)s already has such a link. Deactivate that one first.")
        raise Refused(rule, detail % {"account": end}, field="to_account")
    if link.type == LinkType.OPTION_EXERCISE:
        if siblings.filter(type=link.type).count() >= EXERCISE_LINKS_MAX:
            raise Refused(
                rules.ACC_31, _("An account has 10 exercise links at most."), field="from_account"
            )
        if not _active(LinkType.GIVE_UP).filter(from_account=end, to_account=start).exists():
            detail = _("First link %(end)s back to %(start)s for give-ups.")
            raise Refused(rules.ACC_32, detail % {"start": start, "end": end}, field="to_account")


def _active(kind: LinkType) -> QuerySet[Link]:
    return Link.objects.filter(type=kind, status=LinkStatus.ACTIVE)


def _exercise_links(account: Account) -> QuerySet[Link]:
    return _active(LinkType.OPTION_EXERCISE).filter(from_account=account)


def _decided(link: Link, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        _check(link, Link.objects.filter(status=LinkStatus.ACTIVE))
        link.principal = (
            link.type == LinkType.OPTION_EXERCISE
            and not _exercise_links(link.from_account).exists()
        )
        if link.type == LinkType.ON_BEHALF and not link.to_account.investor:
            if not link.to_account.beneficiary and interests.has_position(link.to_account):
                detail = _("%(account)s has positions or assets, which would become the client's.")
                raise Conflict(detail % {"account": link.to_account}, field="to_account")
            link.to_account.undisclosed_investor = link.from_account.investor
            link.to_account.registration = link.from_account.registration
            link.to_account.save(update_fields=["undisclosed_investor", "registration"])
    _set_status(
        link,
        LinkStatus.ACTIVE if status == Status.APPROVED else LinkStatus.INACTIVE,
        now,
        link.rejection_reason,
    )


OTHER_END = Procedure("link", Link, _decided, rules.ACC_35)


def _set_status(link: Link, status: LinkStatus, now: datetime, reason: str = "") -> None:
    link.status = status
    link.save(update_fields=["status", "principal"])
    ends = link.from_account, link.to_account
    data = {
        "id": link.pk,
        "type": link.type,
        "from_account": ends[0].code,
        "to_account": ends[1].code,
        **({"reason": reason} if reason else {}),
    }
    readers = {account.participant_id for account in ends}
    feed.publish_all(now, [feed.Event(f"link.{status}", reader, data) for reader in readers])


def _is_active(link: Link, actor: Actor) -> bool:
    return link.status == LinkStatus.ACTIVE


@operation(
    "link.deactivate",
    _("Deactivate"),
    allowed=anyone,
    input=AnswerInput,
    target="link",
    offered=_is_active,
    shows_reason=True,
)
def link_deactivate(*, actor: Actor, now: datetime, link: Link, reason: str = "") -> Link:
    """Either end may. Give-ups that are under way go on."""
    locks.hold(locks.Lock.LINKS)
    if not _is_active(link, actor):
        raise Refused(rules.ACC_35, _("This link is not active."))
    if (
        link.type == LinkType.GIVE_UP
        and _exercise_links(link.to_account).filter(to_account=link.from_account).exists()
    ):
        raise Refused(
            rules.ACC_32, _("An exercise link depends on this one. Deactivate that first.")
        )
    if link.type == LinkType.SELIC and interests.uses_selic(link.from_account):
        detail = _("%(account)s still has bonds, cash, orders or contracts that need this link.")
        raise Refused(rules.ACC_29, detail % {"account": link.from_account})
    if link.principal:
        heir = _exercise_links(link.from_account).exclude(pk=link.pk).order_by("pk").first()
        if interests.has_options(link.from_account):
            raise Refused(
                rules.ACC_33,
                _("The account has options. Make another link the principal one first."),
            )
        if heir:
            Link.objects.filter(pk=heir.pk).update(principal=True)
        elif link.from_account.type == AccountType.ERROR:
            raise Refused(rules.ACC_30, _("This is the error account's only exercise link."))
    link.principal = False
    _set_status(link, LinkStatus.INACTIVE, now, reason)
    return link


def _can_be_principal(link: Link, actor: Actor) -> bool:
    return _is_active(link, actor) and link.type == LinkType.OPTION_EXERCISE and not link.principal


@operation(
    "link.make_principal",
    _("Make it the principal one"),
    allowed=anyone,
    target="link",
    offered=_can_be_principal,
)
def link_make_principal(*, actor: Actor, now: datetime, link: Link) -> Link:
    actor.must_act_for(link.from_account.participant_id)
    locks.hold(locks.Lock.LINKS)
    if not _can_be_principal(link, actor):
        raise Refused(
            rules.ACC_31, _("Only another active exercise link can become the principal one.")
        )
    _exercise_links(link.from_account).update(principal=False)
    link.principal = True
    _set_status(link, LinkStatus.ACTIVE, now)
    return link
