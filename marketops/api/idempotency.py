"""Writes that can be repeated safely: a key commits with the write that it belongs to."""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

from django.db import transaction
from django.db.models import Model
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.encoders import JSONEncoder

from marketops import warnings
from marketops.access.actors import Actor
from marketops.api import fingerprints
from marketops.api.resources import RESOURCES
from marketops.i18n.messages import gettext as _
from marketops.operations import Operation, Outcome, is_held_back
from marketops.problems import Conflict, Invalid, Problem
from marketops.records.models import IdempotencyKey
from marketops.venue.models import HeldRequest

HEADER = "Idempotency-Key"
ACCEPTED = 202


def shown(result: Any, present: Callable[[Any], Any]) -> Any:
    """A request that waits for a second supervisor is shown in place of what it asked for."""
    return (RESOURCES[HeldRequest].present if isinstance(result, HeldRequest) else present)(result)


@dataclass(frozen=True)
class Write:
    """One request to run an operation, and how to answer it."""

    request: Request
    actor: Actor
    operation: Operation[..., Any]
    present: Callable[[Any], Any]
    target: Model | None = None
    status: int = 200
    unstored: Collection[str] = ()

    def perform(self) -> Response:
        self.operation.authorise(self.actor)
        key = self.request.headers.get(HEADER)
        if key is None:
            return self._answer(self.operation.run(self.actor, self._data(), self.target))
        with transaction.atomic():
            record = self._claim(key)
            if record.status:
                repeated = {"Idempotent-Replayed": "true"}
                return Response(json.loads(record.answer), record.status, headers=repeated)
            if record.ticket is None:
                with warnings.collected() as found:
                    result = self.operation.commit(self.actor, self._data(), self.target)
                if self.operation.finish is None:
                    return self._keep(record, self._answer(Outcome(result, warnings=found)))
                # A repeat runs only `finish`, so the warnings are kept in the answer's column until
                # then.
                record.ticket, record.answer = result.value, json.dumps(found)
                record.save(update_fields=["ticket", "answer"])
        return self._finish(record)

    def _finish(self, record: IdempotencyKey) -> Response:
        assert self.operation.finish
        try:
            with warnings.collected() as found:
                outcome = self.operation.finish(record.ticket)
        except Problem:
            IdempotencyKey.objects.filter(pk=record.pk).delete()
            raise
        answer = self._answer(replace(outcome, warnings=json.loads(record.answer or "[]") + found))
        return answer if outcome.pending else self._keep(record, answer)

    def _answer(self, outcome: Outcome) -> Response:
        # A batch answers 200 whatever it holds; each of its results says if it is pending.
        accepted = outcome.pending and not isinstance(outcome.value, list)
        accepted = accepted or is_held_back(outcome.value)
        body = shown(outcome.value, self.present)
        if outcome.warnings:
            body = {**body, "warnings": warnings.first(outcome.warnings)}
        return Response(body, ACCEPTED if accepted else self.status)

    def _keep(self, record: IdempotencyKey, answer: Response) -> Response:
        stored = {**answer.data, **dict.fromkeys(self.unstored)}
        IdempotencyKey.objects.filter(pk=record.pk, status=None).update(
            status=answer.status_code, answer=json.dumps(stored, cls=JSONEncoder), ticket=None
        )
        return answer

    def _claim(self, key: str) -> IdempotencyKey:
        """A second request with the same key waits here until the first has committed."""
        if not re.fullmatch(r"[ -~]{1,255}", key):
            raise Invalid(_("An Idempotency-Key is 1 to 255 printable ASCII characters."))
        # A participant's connections share keys, so that a retry may go through another one.
        participant, confined = self.actor.participant, self.actor.confined_to
        caller = participant.code if participant else self.actor.identity
        caller = f"{caller}#{confined.pk}" if confined else caller
        request = (self.request.method or "", self.request.path, self._data())
        fields = self.operation.input._declared_fields
        secret = [name for name, field in fields.items() if field.write_only]
        fingerprint = fingerprints.of(*request, secret, salt=f"{caller} {key}")
        record, _created = IdempotencyKey.objects.get_or_create(
            caller=caller, key=key, defaults={"fingerprint": fingerprint}
        )
        if record.fingerprint != fingerprint and record.fingerprint != fingerprints.keyed(*request):
            raise Conflict(_("This Idempotency-Key was used for a different request."))
        return record

    def _data(self) -> dict[str, Any]:
        assert isinstance(self.request.data, dict)
        return dict(self.request.data.items())
