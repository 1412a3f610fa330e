"""Naming another participant's account, and learning nothing of it.

The caller gets a stand-in that has the account's code and participant, and is the same whoever
holds the account, whatever its state, and whether or not it exists. So no check made at the request
can give any of that away. The other participant's answer reads the stored account, and checks it.
"""

import re
from typing import Any

from django.db.models import Q

from clearing.registry.models import AUTOMATIC_TYPES, Account, AccountStatus, AccountType
from clearing.registry.models.accounts import NUMBER
from clearing.registry.models.links import Link, LinkStatus
from clearing.registry.queries import any_account
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.inputs import Reference, find


class AnyAccount(Reference):
    """A field for an account that may be at another participant."""

    def __init__(self, **options: Any) -> None:
        super().__init__(Account, among=any_account, **options)

    def _find(self, name: str) -> Account | None:
        return named(self.context["actor"], name)

    def in_full(self, name: str, party: Participant) -> str:
        """Never completed with the caller's code: a bare number could be at any participant."""
        return name


def named(actor: Actor, code: str) -> Account | None:
    account: Account | None = find(Account.objects.all(), code)
    if actor.participant is None or (account and _is_known_to(actor.participant, account)):
        return account
    # Anyone knows that these exist, since they follow from a participant's public roles.
    if account and account.type in AUTOMATIC_TYPES:
        return account
    prefix, _dash, number = code.strip().rpartition("-")
    if not re.fullmatch(NUMBER, number):
        return None
    keeper = Participant.objects.filter(code=prefix).exclude(pk=actor.participant.pk).first()
    if keeper is None:
        return None
    public: dict[str, Any] = {
        "code": f"{prefix}-{number}",
        "participant": keeper,
        "number": number,
        "type": AccountType.NORMAL,
    }
    if account is None:
        # A request needs a row to point at. Opening that number later takes the row over.
        unopened = Account(**public, opened=False, status=AccountStatus.INACTIVE)
        Account.with_unopened.bulk_create([unopened], ignore_conflicts=True)
        account = Account.with_unopened.get(code=public["code"])
    stand_in = Account(pk=account.pk, **public)
    stand_in.is_stand_in = True
    return stand_in


def _is_known_to(participant: Participant, account: Account) -> bool:
    """True if it keeps or holds the account, or has a link that the account's keeper accepted."""
    if account.participant_id == participant.pk or account.holder == participant.document:
        return True
    return Link.objects.filter(
        Q(from_account__participant=participant, to_account=account)
        | Q(from_account=account, to_account__participant=participant),
        status=LinkStatus.ACTIVE,
    ).exists()


def may_have_one_holder(account: Account, other: Account) -> bool:
    """True for a stand-in, whose holder is compared only when its participant answers."""
    return account.is_stand_in or other.is_stand_in or account.holder == other.holder
