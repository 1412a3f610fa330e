"""A list of participants: `code` and `name`, and perhaps `roles` and `clearing_member`."""

import re
from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from marketops.access.models import Participant
from marketops.access.services.participants import (
    SELF_CLEARING,
    participant_change,
    participant_register,
)
from marketops.imports.formats import Format, Intake, at_line, bad_line
from marketops.imports.tables import Layout
from marketops.problems import Problem

LAYOUT = Layout(
    {
        "code": ["código", "participant", "participante"],
        "name": ["nome", "razão social"],
        "roles": ["papéis"],
        "clearing_member": ["membro de compensação"],
    },
    required=["code", "name"],
)


def participant_code(text: str) -> str:
    """Files pad codes with zeros, and spreadsheets drop them or add ".0"."""
    digits = re.fullmatch(r"0*([0-9]+)(?:[.,]0)?", text)
    return digits[1] if digits else text.upper()


def create_placeholders(intake: Intake, codes: Iterable[str]) -> None:
    """Self-clearing participants, named by their code until a participant list names them."""
    codes = list(codes)
    for code in codes:
        participant_register.run(
            intake.actor, {"code": code, "name": f"Participant {code}", "roles": SELF_CLEARING}
        )
    intake.report_created("participants_created", _("Added as self-clearing participants:"), codes)


def load(intake: Intake) -> None:
    rows: dict[str, tuple[int, dict[str, str]]] = {}
    for number, row in LAYOUT.rows(intake.lines):
        intake.rows += 1
        for column in row.keys() & {"code", "clearing_member"}:
            row[column] = participant_code(row[column])
        first, same_code = rows.setdefault(row.get("code", ""), (number, row))
        if same_code != row:
            raise bad_line(
                number, _("Line %(first)d has the same code with other details.") % {"first": first}
            )
    # Members first, wherever they stand in the file, so that their participants can name them.
    for code, (number, row) in sorted(
        rows.items(), key=lambda item: item[1][1].get("clearing_member", item[0]) != item[0]
    ):
        try:
            intake.counts[_store(intake, code, row)] += 1
        except Problem as problem:
            raise at_line(number, problem) from None


def _store(intake: Intake, code: str, row: dict[str, str]) -> str:
    roles = re.findall(r"\w+", row.get("roles", "").upper())
    known = Participant.objects.filter(code=code).first()
    if known is None:
        default = ["PNP", "AC"] if row.get("clearing_member", code) != code else SELF_CLEARING
        participant_register.run(intake.actor, {**row, "roles": roles or default})
        return "participants_created"
    member = known.clearing_member.code if known.clearing_member else None
    if (roles and set(roles) != set(known.roles)) or row.get("clearing_member", member) != member:
        raise Problem(
            _("Participant %(code)s exists with other roles or another clearing member.")
            % {"code": code}
        )
    if known.name == row.get("name"):
        return "participants_unchanged"
    participant_change.run(intake.actor, {"name": row.get("name", "")}, known)
    return "participants_renamed"


Format("participants", _("Participant list (CSV with code and name)"), LAYOUT.recognises, load)
