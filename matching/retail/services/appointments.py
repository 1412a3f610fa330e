"""A broker appoints another as the counterparty for its retail flow, and that one agrees."""

from datetime import datetime

from clearing.allocation.domain import capture
from clearing.registry.models import Instrument
from marketops.access.actors import SYSTEM, Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.operations import operation
from marketops.parameters.catalogue import values_at, whole_number
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.domain import sessions
from matching.entry.hidden_checks import check_takes_rlp
from matching.entry.order_inputs import listed
from matching.retail.models import STANDING, AppointmentStatus, RlpAppointment
from matching.rules.retail import SPC_2

ANSWER_DAYS = whole_number(
    "rlp.answer_days",
    _("Business days, after the request's, in which to accept another broker's retail flow"),
    2,
    least=0,
    most=60,
)


class RlpAppointmentInput(Input):
    house_only = ("participant",)

    instrument = Reference(Instrument, among=listed)
    counterparty = Reference(
        Participant,
        label=_("counterparty"),
        help_text=_("Its RLP orders will take the place of your own for your retail orders."),
    )
    participant = Reference(Participant, required=False)


@operation(
    "rlp_appointment.request",
    _("Appoint an RLP counterparty"),
    allowed=supervisors_or(Role.PNP),
    input=RlpAppointmentInput,
)
def rlp_appointment_request(
    *,
    actor: Actor,
    now: datetime,
    instrument: Instrument,
    counterparty: Participant,
    participant: Participant | None = None,
) -> RlpAppointment:
    """It counts once the counterparty agrees. Silence rejects it."""
    broker = actor.party(participant)
    capture.check_broker(broker, "participant")
    capture.check_broker(counterparty, "counterparty")
    if counterparty == broker:
        raise Invalid(_("Name another broker."), field="counterparty")
    check_takes_rlp(instrument, "instrument")
    whose = {"participant": broker, "instrument": instrument}
    if standing := RlpAppointment.objects.filter(**whose, status__in=STANDING).first():
        detail = _("Appointment %(id)d already covers this flow. End or cancel it first.")
        raise Refused(SPC_2, detail % {"id": standing.pk}, field="instrument")
    appointment = RlpAppointment.objects.create(**whose, counterparty=counterparty)
    days = values_at(now)[ANSWER_DAYS]
    due_at = clock.instant(calendars.exchange().shift(clock.business_date(now), days + 1))
    summary = _("Be the RLP counterparty for the retail flow of %(code)s in %(symbol)s")
    CONSENT.start(
        appointment,
        actor=procedures.on_behalf(actor, broker),
        now=now,
        summary=summary % {"code": broker.code, "symbol": instrument.symbol},
        stages=[[Party(counterparty, "counterparty", due_at, Silence.REJECT)]],
    )
    return appointment


@operation(
    "rlp_appointment.end",
    _("End the appointment"),
    allowed=supervisors_or(Role.PNP),
    target="appointment",
    offered=lambda appointment, actor: appointment.status == AppointmentStatus.EFFECTIVE,
)
def rlp_appointment_end(
    *, actor: Actor, now: datetime, appointment: RlpAppointment
) -> RlpAppointment:
    """Either broker may. Retail orders then meet their own broker's RLP orders again."""
    if not actor.acts_for(appointment.counterparty_id):
        actor.must_act_for(appointment.participant_id)
    if appointment.status != AppointmentStatus.EFFECTIVE:
        raise Conflict(_("This appointment is not in force."))
    appointment.ended_at = now
    _store(appointment, AppointmentStatus.ENDED, now)
    return appointment


def _decided(appointment: RlpAppointment, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        appointment.started_at = now
        _store(appointment, AppointmentStatus.EFFECTIVE, now)
    else:
        _store(appointment, AppointmentStatus(status.value), now)


def _store(appointment: RlpAppointment, status: AppointmentStatus, now: datetime) -> None:
    appointment.status = status
    appointment.save()
    if appointment.started_at:
        sessions.configure(SYSTEM, now, sessions.daily().filter(instrument=appointment.instrument))
    brokers = {"participant": appointment.participant, "counterparty": appointment.counterparty}
    data = {"id": appointment.pk, "instrument": appointment.instrument.symbol}
    data |= {role: broker.code for role, broker in brokers.items()}
    feed.publish_to(now, f"rlp_appointment.{status}", [each.pk for each in brokers.values()], data)


CONSENT = Procedure("rlp_appointment", RlpAppointment, _decided, SPC_2)
