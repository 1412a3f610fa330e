"""Which accounts each type of link may join."""

from collections.abc import Collection
from typing import Any, NamedTuple

from django.db.models import Q

from clearing.registry import rules
from clearing.registry.domain.other_firms import may_have_one_holder
from clearing.registry.models import Account, Link, LinkStatus, LinkType
from clearing.registry.models import AccountType as Type
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Refused
from marketops.rules import Rule

CARRIERS = (Role.PNP, Role.PL)


class Ends(NamedTuple):
    rule: Rule
    pairs: Collection[tuple[Type, Type]]
    from_roles: Collection[Role]
    to_roles: Collection[Role]
    same_participant: bool | None = False  # None: either way


NORMAL = [(Type.NORMAL, Type.NORMAL)]
ENDS: dict[str, Ends] = {
    LinkType.MASTER: Ends(
        rules.ACC_22, [(Type.MASTER, Type.NORMAL)], (*CARRIERS, Role.PN), (*CARRIERS, Role.PN), True
    ),
    LinkType.MARGIN_CONSOLIDATION: Ends(rules.ACC_23, NORMAL, CARRIERS, CARRIERS, True),
    LinkType.OPTIONAL_CUSTODIAN: Ends(rules.ACC_24, NORMAL, CARRIERS, [Role.AC], None),
    LinkType.MANDATORY_CUSTODIAN: Ends(
        rules.ACC_25, [(Type.ERROR, Type.NORMAL), *NORMAL], (*CARRIERS, Role.MC), [Role.AC]
    ),
    LinkType.OPTION_EXERCISE: Ends(
        rules.ACC_26, [(Type.ERROR, Type.NORMAL), *NORMAL], CARRIERS, [Role.PNP]
    ),
    LinkType.ON_BEHALF: Ends(rules.ACC_27, NORMAL, (*CARRIERS, Role.PN), [Role.PNP]),
    LinkType.GIVE_UP: Ends(
        rules.ACC_28,
        [
            *((each, each) for each in (Type.BROKERAGE, Type.NORMAL, Type.MASTER, Type.ADMINCON)),
            (Type.NORMAL, Type.MASTER),
            (Type.NORMAL, Type.ERROR),
        ],
        [Role.PNP],
        CARRIERS,
    ),
    LinkType.SELIC: Ends(
        rules.ACC_29,
        [(Type.NORMAL, Type.SELIC), (Type.ERROR, Type.SELIC)],
        [Role.AC],
        [Role.AC],
        True,
    ),
}


def check(kind: str, start: Account, end: Account) -> None:
    """Checks both accounts. If one is another firm's stand-in, only the other is checked."""
    if start.is_stand_in or end.is_stand_in:
        _check_own_type(kind, start, end)
    else:
        _check_types(kind, start, end)
    _check_participants(kind, start, end)
    if not _has_one_holder(kind, start, end):
        raise Refused(
            ENDS[kind].rule, _("Both accounts must have the same holder."), field="to_account"
        )


def check_roles(kind: str, start: Account, end: Account) -> None:
    """The part of `check` that depends on the participants' roles."""
    _check_types(kind, start, end)
    _check_participants(kind, start, end)


def _rule_of_types(kind: str) -> Rule:
    return rules.ACC_34 if kind == LinkType.GIVE_UP else ENDS[kind].rule


def _check_own_type(kind: str, start: Account, end: Account) -> None:
    place, own, field = (1, end, "to_account") if start.is_stand_in else (0, start, "from_account")
    if own.type not in {pair[place] for pair in ENDS[kind].pairs} or _needs_pl(kind, own):
        detail = _("A link of the type '%(type)s' cannot have this '%(own)s' account at that end.")
        names = {"type": LinkType(kind).label, "own": own.get_type_display()}
        raise Refused(_rule_of_types(kind), detail % names, field=field)


def _needs_pl(kind: str, account: Account) -> bool:
    is_error = account.type == Type.ERROR
    is_custody = kind in (LinkType.MANDATORY_CUSTODIAN, LinkType.SELIC)
    return is_error and not is_custody and not is_at_pl(account)


def _check_types(kind: str, start: Account, end: Account) -> None:
    names = {
        "type": LinkType(kind).label,
        "start": start.get_type_display(),
        "end": end.get_type_display(),
    }
    needs_pl = _needs_pl(kind, start) or _needs_pl(kind, end)
    if (start.type, end.type) not in ENDS[kind].pairs or needs_pl or start == end:
        detail = _(
            "A link of the type '%(type)s' cannot go from this '%(start)s' account to this "
            "'%(end)s' one."
        )
        raise Refused(_rule_of_types(kind), detail % names, field="to_account")


def _check_participants(kind: str, start: Account, end: Account) -> None:
    ends = ENDS[kind]
    for account, roles, field in (
        (start, ends.from_roles, "from_account"),
        (end, ends.to_roles, "to_account"),
    ):
        if not account.participant.has_role(*roles):
            detail = _("%(account)s must be at a participant that is one of: %(roles)s.")
            raise Refused(
                ends.rule, detail % {"account": account, "roles": ", ".join(roles)}, field=field
            )
    if ends.same_participant not in (None, start.participant_id == end.participant_id):
        detail = (
            _("Both accounts must be at one participant.")
            if ends.same_participant
            else _("The accounts must be at different participants.")
        )
        raise Refused(ends.rule, detail, field="to_account")
    if kind == LinkType.MANDATORY_CUSTODIAN and start.participant.has_role(Role.AC):
        raise Refused(
            ends.rule,
            _("A custodian keeps its own assets, and needs no such link."),
            field="from_account",
        )


def is_at_pl(account: Account) -> bool:
    return account.participant.has_role(Role.PL) and not account.participant.has_role(Role.PNP)


def _has_one_holder(kind: str, start: Account, end: Account) -> bool:
    if kind == LinkType.MASTER or may_have_one_holder(start, end) or start.type == Type.ADMINCON:
        return True
    if kind == LinkType.ON_BEHALF:
        return bool(start.investor and not end.beneficiary)
    if start.type == end.type != Type.NORMAL:
        return not start.investor and not end.investor
    # A participant's own account cannot be compared until the participant's CNPJ is registered.
    return any(each.type == Type.ERROR and not each.participant.document for each in (start, end))


def keep_linked_holder(participant: Participant, changes: dict[str, Any], **signal: Any) -> None:
    """Refuses a new CNPJ while a link relies on the old one being the holder at both its ends."""
    old = participant.document
    if old in (None, changes.get("document", old)):
        return
    locks.hold(locks.Lock.LINKS)
    own = Account.objects.filter(participant=participant, investor=None, undisclosed_investor=None)
    named = Account.objects.filter(investor__document=old)
    if (
        link := Link.objects.filter(
            Q(from_account__in=own, to_account__in=named)
            | Q(from_account__in=named, to_account__in=own),
            status=LinkStatus.ACTIVE,
        )
        .exclude(type=LinkType.MASTER)
        .first()
    ):
        detail = _("Link %(id)d needs this CNPJ at both ends. Deactivate it first.")
        raise Conflict(detail % {"id": link.pk}, field="document")
