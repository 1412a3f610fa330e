"""Many requests for one operation, sent at once. Each is done or refused on its own."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from django.db import transaction
from django.db.models import Model

from marketops.access.actors import Actor
from marketops.api.resources import Resource
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Entries, Input, Whole
from marketops.operations import Operation, Outcome
from marketops.problems import Invalid, Problem

# A batch keeps its locks to its end, and other requests wait ten seconds at most for one.
ENTRIES_MAX = 100


class RecordInput(Input):
    id = Whole(min_value=1, max_value=2**62, label=_("number"))


@dataclass(frozen=True, eq=False, kw_only=True)
class Batch(Operation[..., list[Outcome | Problem]]):
    """It has no permission, checks or audit entry of its own: each entry has those of `single`."""

    resource: Resource
    single: Operation[..., Any]

    @classmethod
    def of(cls, resource: Resource, single: Operation[..., Any]) -> Self:
        if single.finish or any(each.write_only for each in single.input().fields.values()):
            raise ValueError(f"{single.code} waits or takes a secret, so it cannot be batched")
        name = f"{resource.model.__name__}{single.verb.title()}Batch"
        entry = type(name, (RecordInput, single.input), {}) if single.target else single.input
        entries = Entries({None: entry}, max_length=ENTRIES_MAX, label=_("entries"))
        form = type(f"{name}Input", (Input,), {"entries": entries})
        own: dict[str, Any] = {"input": form, "resource": resource, "single": single}
        return cls(**vars(single) | own)

    @property
    def address(self) -> str:
        return f"/batch/{self.verb}/" if self.target else "/batch/"

    def permits(self, actor: Actor) -> bool:
        return self.single.permits(actor)

    def commit(
        self, actor: Actor, data: Any, target: Model | None = None
    ) -> list[Outcome | Problem]:
        self.authorise(actor)
        entries = self.read(actor, data).validated_data["entries"]
        with transaction.atomic():
            return [self._try(actor, entry) for entry in entries]

    def _try(self, actor: Actor, entry: Any) -> Outcome | Problem:
        """The operation's own transaction is a savepoint here, which its refusal rolls back."""
        try:
            if not isinstance(entry, Mapping):
                raise Invalid(_("Each entry must be a JSON object."))
            data = dict(entry)
            record = self._record(actor, data.pop("id", None)) if self.target else None
            return self.single.run(actor, data, record)
        except Problem as problem:
            return problem

    def _record(self, actor: Actor, key: object) -> Any:
        form = RecordInput(data={} if key is None else {"id": key})
        if not form.is_valid():
            raise Invalid.from_fields(form.errors)
        return self.resource.get(actor, str(form.validated_data["id"]))
