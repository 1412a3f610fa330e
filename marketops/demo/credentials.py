"""The demo's logins and tokens: generated once, and kept in its data folder."""

import json
import secrets
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Self

from marketops.access.actors import COMMAND_LINE
from marketops.access.models import User
from marketops.access.services.credentials import connection_create, user_create, user_set_password
from marketops.demo import cast
from marketops.runtime.folder import DataFolder

FILE = "demo.json"
SUPERVISOR = "supervisor"


@dataclass
class Credentials:
    passwords: dict[str, str] = field(default_factory=dict)
    tokens: dict[str, str] = field(default_factory=dict)
    has_history: bool = False
    populated: bool = False

    @classmethod
    def load(cls, folder: DataFolder) -> Self:
        file = folder.path / FILE
        return cls(**json.loads(file.read_text())) if file.exists() else cls()

    def save(self, folder: DataFolder) -> None:
        folder.write_secret(FILE, json.dumps(asdict(self), indent=2))

    def token(self, participant: str | None, supervisor: str = SUPERVISOR) -> str:
        owner = participant or supervisor
        if owner not in self.tokens:
            made = connection_create.run(
                COMMAND_LINE,
                {
                    "name": "demo" if participant or supervisor == SUPERVISOR else supervisor,
                    "participant": participant,
                    "days": 3650,
                },
            )
            self.tokens[owner] = made.value.token
        return self.tokens[owner]

    def add_logins(self) -> None:
        self.add_login(SUPERVISOR)
        self.add_login("second-supervisor")
        for broker in cast.BROKERS[:2]:
            self.add_login(f"broker-{broker.code}", broker.code)
        self.add_login(f"custodian-{cast.CUSTODIAN.code}", cast.CUSTODIAN.code)
        first = cast.BROKERS[0].code
        self.add_login(f"administrator-{first}", first, roles=["administrator"])

    def add_login(
        self,
        name: str,
        participant: str | None = None,
        *,
        read_only: bool = False,
        roles: Sequence[str] = (),
    ) -> None:
        if name in self.passwords:
            return
        data = {"password": secrets.token_urlsafe(9)}
        # The login exists if an earlier start was stopped before it saved the password.
        if user := User.objects.filter(username=name).first():
            user_set_password.run(COMMAND_LINE, data, user)
        else:
            user_create.run(
                COMMAND_LINE,
                {
                    **data,
                    "username": name,
                    "participant": participant,
                    "read_only_access": read_only,
                    "roles": list(roles),
                },
            )
        # Replaced whole, since another thread may be saving it.
        self.passwords = {**self.passwords, name: data["password"]}
