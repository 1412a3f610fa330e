"""Erasing a former investor. Its accounts and all their figures stay, under a random code."""

import secrets
from datetime import date, datetime, timedelta

from django.db.models import Max, Q, QuerySet

from clearing.registry import hooks
from clearing.registry.domain import interests
from clearing.registry.models import Account, AccountStatus, Instrument, Investor, Registration
from marketops.access.models import Participant
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Conflict
from marketops.records import scrubbing
from marketops.records.models import AuditEntry
from marketops.records.redaction import Redactor, name_pattern
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock

# Five years, with two leap days.
RETENTION_DAYS = whole_number(
    "registry.retention_days",
    _("Days for which a former investor's personal data must be kept"),
    1827,
    least=1,
    most=36525,
)


def check_not_erased(investor: Investor, field: str | None = None) -> None:
    if investor.is_erased:
        detail = _("This investor was erased on %(day)s. Register the person anew.")
        raise Conflict(detail % {"day": investor.erased_on}, field=field)


def _names_in(entries: QuerySet[AuditEntry]) -> set[str]:
    return {data["name"] for data in entries.values_list("data", flat=True) if "name" in data}


class Erasure:
    """The caller has locked the investor."""

    def __init__(self, investor: Investor, now: datetime) -> None:
        self.investor, self.now = investor, now
        # As long as a CPF, so that it fits wherever one stood.
        self.code = f"X{secrets.token_hex(5).upper()}"
        held = Account.objects.filter(Q(investor=investor) | Q(undisclosed_investor=investor))
        self.accounts = list(held.select_for_update(no_key=True).order_by("pk"))
        self._entries = AuditEntry.objects.filter(
            subject_type=Investor._meta.label_lower, subject=investor.document
        )
        # Every participant's spelling, and those corrected since. Handlers add what they know.
        self.names = {investor.name, *investor.registrations.values_list("name", flat=True)}
        self.names |= _names_in(self._entries)

    def check_kept_since(self, day: date) -> None:
        """Refuses until the retention period has run from that day."""
        last = day + timedelta(days=values_at(self.now)[RETENTION_DAYS])
        if clock.business_date(self.now) <= last:
            detail = _(
                "This investor's last business was on %(day)s, so the data must be kept "
                "through %(last)s."
            )
            raise Conflict(detail % {"day": day, "last": last})

    def _check(self) -> None:
        investor = self.investor
        for account in self.accounts:
            if account.status != AccountStatus.INACTIVE or interests.has_position(account):
                detail = _("Account %(code)s must be inactive, with nothing held or owed.")
                raise Conflict(detail % {"code": account})
        if participant := Participant.objects.filter(document=investor.document).first():
            detail = _("This is the CNPJ of participant %(code)s, which is public.")
            raise Conflict(detail % {"code": participant.code})
        managed = Q(manager=investor) | Q(registrations__manager=investor)
        if fund := Investor.objects.filter(managed, erased_on=None).first():
            detail = _("It is the registered manager of %(document)s, which must be erased first.")
            raise Conflict(detail % {"document": fund})
        registered = self._entries.filter(action="investor.register").aggregate(last=Max("at"))
        instants = [registered["last"], *(account.changed_at for account in self.accounts)]
        latest = max(filter(None, instants), default=None) or Clock.objects.get().started_at
        self.check_kept_since(clock.business_date(latest))

    def carry_out(self) -> None:
        self._check()
        hooks.investor_erasing.send(Investor, erasure=self)
        redactor, investor = self.redactor(), self.investor
        scrubbing.check_uploads(redactor)
        investor.document = investor.name = self.code
        investor.erased_on = clock.business_date(self.now)
        investor.save(update_fields=["document", "name", "erased_on"])
        investor.registrations.update(name=self.code)
        scrubbing.scrub(redactor)

    def redactor(self) -> Redactor:
        pattern = "|".join(map(name_pattern, self.names))
        others = (
            Investor.objects.exclude(pk=self.investor.pk),
            Registration.objects.exclude(investor=self.investor),
            Participant.objects.all(),
            Instrument.objects.all(),
        )
        alike = {
            name
            for rows in others
            for name in rows.filter(name__iregex=pattern).values_list("name", flat=True)
        }
        # A name given lately counts as shared. Otherwise a participant could type any phrase as
        # the name, and have the erasure strike it from everyone's audit log.
        since = self.now - timedelta(days=values_at(self.now)[RETENTION_DAYS])
        alike |= _names_in(self._entries.filter(at__gt=since)) - _names_in(
            self._entries.filter(at__lte=since)
        )
        codes = [account.code for account in self.accounts]
        return Redactor(self.code, self.investor.document, self.names, alike, codes)
