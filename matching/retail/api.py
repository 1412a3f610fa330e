from marketops.api.resources import Resource
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from matching.retail.models import RlpAccount, RlpAppointment
from matching.retail.services import accounts, appointments

rlp_accounts = Resource(
    "rlp-accounts",
    RlpAccount,
    ["id", "participant", "instrument", "account", "registered_at"],
    create=accounts.rlp_account_register,
)
rlp_appointments = Resource(
    "rlp-appointments",
    RlpAppointment,
    [
        *("id", "participant", "counterparty", "instrument", "status", "awaiting", "started_at"),
        *("ended_at", "approval"),
    ],
    declared=AWAITING,
    prefetch=[AWAITED_STEPS],
    create=appointments.rlp_appointment_request,
    actions=[*ANSWERS, appointments.rlp_appointment_end],
)
