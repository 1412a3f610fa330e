"""Accounts with their active links, loaded once for any number of checks."""

from collections import defaultdict
from collections.abc import Iterable

from clearing.registry import rules
from clearing.registry.models import (
    Account,
    AccountStatus,
    AccountType,
    Investor,
    LinkType,
    Registration,
)
from marketops.access.models import Participant
from marketops.db import compiled_queries, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Conflict, Refused
from marketops.rules import Rule

# A master may have thousands of accounts, so its links are looked up from the linked account.
LINKS = Prepared("""
    SELECT type, from_account_id, to_account_id FROM registry_link
    WHERE status = 'active'
      AND (type = 'master' AND to_account_id = ANY(%(accounts)s::bigint[])
           OR type <> 'master' AND from_account_id = ANY(%(accounts)s::bigint[]))
    ORDER BY principal DESC, id
""")


def _accounts_where(condition: str) -> compiled_queries.Select:
    return compiled_queries.Select(
        f"""registry_account account
        JOIN access_participant participant ON participant.id = account.participant_id
        LEFT JOIN registry_registration registration ON registration.id = registration_id
        LEFT JOIN registry_investor investor ON investor.id = account.investor_id
        LEFT JOIN registry_investor undisclosed_investor
            ON undisclosed_investor.id = undisclosed_investor_id
        WHERE {condition}""",
        account=Account,
        participant=Participant,
        registration=Registration,
        investor=Investor,
        undisclosed_investor=Investor,
    )


BY_IDS = _accounts_where("account.id = ANY(%s::bigint[])")
BY_CODES = _accounts_where("account.code = ANY(%s) AND opened")


class Directory:
    def __init__(self) -> None:
        self._accounts: dict[int, Account] = {}
        self._by_code: dict[str, Account | None] = {}
        self._links: dict[tuple[int, str], list[int]] = defaultdict(list)
        self._masters: dict[int, set[int]] = defaultdict(set)
        self._errors: dict[int, int] = {}

    def load(self, ids: Iterable[int | None]) -> None:
        if missing := {key for key in ids if key and key not in self._accounts}:
            self._add(BY_IDS.all(sql.array(missing)))

    def load_codes(self, codes: Iterable[str]) -> None:
        if missing := set(codes) - self._by_code.keys():
            self._by_code |= dict.fromkeys(missing)
            self._add(BY_CODES.all(list(missing)))

    def __getitem__(self, key: int) -> Account:
        if key not in self._accounts:
            self.load([key])
        return self._accounts[key]

    def known(self, code: str) -> Account | None:
        """The account, if it is loaded already."""
        return self._by_code.get(code)

    def named(self, code: str) -> Account | None:
        if code not in self._by_code:
            self.load_codes([code])
        return self._by_code[code]

    def linked(self, account: Account, kind: LinkType) -> Account | None:
        """Where the account's link of that type leads: of several, the principal one."""
        ends = self._links.get((self[account.pk].pk, kind))
        return self[ends[0]] if ends else None

    def custodian_of(self, account: Account) -> Account | None:
        """The deposit account that a link directs its deliveries to."""
        return self.linked(account, LinkType.OPTIONAL_CUSTODIAN) or self.linked(
            account, LinkType.MANDATORY_CUSTODIAN
        )

    def masters_of(self, account: Account) -> set[int]:
        return self._masters.get(self[account.pk].pk, set())

    def error_account(self, participant_id: int) -> Account:
        if participant_id not in self._errors:
            self._errors[participant_id] = Account.objects.get(
                participant=participant_id, type=AccountType.ERROR
            ).pk
        return self[self._errors[participant_id]]

    def _add(self, accounts: list[Account]) -> None:
        fresh = {account.pk: account for account in accounts if account.pk not in self._accounts}
        self._accounts |= fresh
        self._by_code |= {each.code: each for each in fresh.values() if each.opened}
        for kind, start, end in sql.rows(LINKS, {"accounts": sql.array(fresh)}):
            if kind == LinkType.MASTER:
                self._masters[end].add(start)
            else:
                self._links[start, kind].append(end)


RULE_OF_STATUS: dict[str, Rule] = {
    AccountStatus.SUSPENDED: rules.ACC_18,
    AccountStatus.BEING_DEACTIVATED: rules.ACC_19,
    AccountStatus.INACTIVE: rules.ACC_20,
}


def check_open(account: Account, field: str = "account") -> None:
    """Whether anything may move in it. A partly suspended account passes: it may still reduce."""
    if account.type == AccountType.SELIC:
        detail = _("%(account)s is a SELIC account. Name the deposit account that is linked to it.")
        raise Refused(rules.ACC_29, detail % {"account": account}, field=field)
    check_status(account, field)


def check_status(account: Account, field: str = "account") -> None:
    if not account.opened:
        cause = _("There is no account %(code)s.") % {"code": account}
        raise Refused(rules.ACC_20, cause, field=field)
    if rule := RULE_OF_STATUS.get(account.status):
        detail = _("The status of %(account)s is '%(status)s'.")
        raise Refused(
            rule, detail % {"account": account, "status": account.get_status_display()}, field=field
        )


def check_may_grow(account: Account, field: str) -> None:
    if not account.participant.active:
        detail = _("Participant %(code)s is deactivated, so its accounts take no more assets.")
        raise Conflict(detail % {"code": account.participant.code}, field=field)
    if account.status == AccountStatus.PARTLY_SUSPENDED:
        detail = _("%(account)s is partly suspended, so its holdings may only shrink.")
        raise Refused(rules.ACC_17, detail % {"account": account}, field=field)
