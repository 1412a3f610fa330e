"""A new sandbox that takes requests, and raises `Fault` as soon as anything is wrong."""

import logging
import random
import re
import traceback
from contextlib import contextmanager
from datetime import datetime
from types import SimpleNamespace
from unittest import mock

import pytest
from django.db import connection, transaction

from clearing.derivatives.domain import exercises
from marketops import invariants
from marketops.access.actors import COMMAND_LINE
from marketops.access.services.credentials import connection_create
from marketops.db import sql, wakeups
from marketops.timekeeping import clock
from tests.random_market.requests import HOUSE, OUTAGE, SECOND, Row
from tests.random_market.supervising import failed_steps, must_wait
from tests.support.callers import Answer, Caller, ProblemError
from tests.support.live import LiveVenue
from tests.support.loop import InlineLoop
from tests.support.market import START

# A whole market takes about a third of this. Counting, unlike timing, is repeatable.
STATEMENTS_MAX = 100_000
# It goes over every past day again, so once at the end is enough.
REPLAY = "replaying the journal gives the same trades and books"
# For each list, the rows that are open, and the day by which each must have ended.
ENDINGS = {
    "instructions": ({"status": ["pending", "to_be_settled"]}, "settlement_date"),
    "net-balances": ({"status": ["provisional", "final"]}, "settlement_date"),
    "fails": ({"status": "open"}, "retried_on"),
    "buy-ins": ({"status": "open"}, "reverses_on"),
    "loans": ({"status": "open"}, "maturity"),
    "forwards": ({"status": "open"}, "maturity"),
}
SEQUENCES = """
    SELECT sequence.oid, coalesce(pg_sequence_last_value(sequence.oid), 0), owner.relname, attname
    FROM pg_class sequence
    JOIN pg_depend ON objid = sequence.oid AND deptype IN ('a', 'i')
    JOIN pg_class owner ON owner.oid = refobjid
    JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
    WHERE sequence.relkind = 'S' AND sequence.relnamespace = 'public'::regnamespace
"""
USED_TABLES = """
    SELECT string_agg(oid::regclass::text, ', ') FROM pg_class
    WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND pg_relation_size(oid) > 0
"""


class Fault(Exception):
    """Faults with the same `cause` are taken to be one, whatever their figures."""

    def __init__(self, cause, detail=""):
        super().__init__(f"{cause}\n{detail}".strip())
        self.cause = cause


class _Endless(BaseException):
    """Not an `Exception`, which the product would catch and carry on."""


class Skipped(Exception):
    """The row that a request names does not exist in this run."""


class _Errors(logging.Handler):
    """The product logs what it survives: a 500, or a step or a command that raised."""

    def __init__(self):
        super().__init__(logging.ERROR)
        self.faults = []

    def emit(self, record):
        if error := record.exc_info and record.exc_info[1]:
            frames = traceback.extract_tb(error.__traceback__)
            own = [each for each in frames if re.search("/(clearing|matching)/", each.filename)]
            place = (own or frames)[-1]
            cause = f"{type(error).__name__} in {place.name}, {place.filename.rpartition('/')[2]}"
            self.faults.append(Fault(cause, "".join(traceback.format_exception(error))))


class Sandbox:
    def __init__(self, errors):
        self.errors, self.sent, self.statements = errors, [], 0
        self.now = datetime.fromisoformat(START)
        clock.start(self.now)
        self.callers = {
            name: _caller(connection_create.run(COMMAND_LINE, {"name": name}).value.token)
            for name in (HOUSE, SECOND)
        }

    def rows(self, route, **filters):
        self.statements = 0
        try:
            found = self.callers[HOUSE].rows(f"{route}/", **filters)
        except ProblemError as problem:
            self._check_answer(f"GET {route}/", problem.answer)
            raise
        return [Row(each, route, filters) for each in found]

    def send(self, request):
        """Gives the answer, which may be a refusal."""
        if request.path == OUTAGE:
            return self._go_down(request)
        moves_clock = request.path == ("clock",)
        if moves_clock:
            # By now, a supervisor has had the chance to give a step what it asked for.
            self._check_steps()
        self.sent.append(request)
        self.statements, plain = 0, request.with_ids()
        try:
            answer = _send(self.callers[request.caller], plain)
        except _Endless:
            raise Fault(f"{plain.method} {plain.route} never ends") from None
        if moves_clock:
            self._check_deadlines()
        self._check_answer(f"{plain.method} {plain.route}", answer)
        if moves_clock:
            self._check_clock(datetime.fromisoformat(request.body["now"]), answer)
        if request.path == ("connections",) and answer.status == 201:
            self.callers[request.body["participant"]] = _caller(answer.body["token"])
        return answer

    def send_again(self, request):
        """A request of another run, with this run's ids."""

        def id_of(row):
            if found := row.counterpart(self.rows(row.route, **row.filters)):
                return found["id"]
            raise Skipped

        if request.caller not in self.callers:
            raise Skipped
        try:
            request = request.with_ids(id_of)
        except ProblemError as problem:
            raise Skipped from problem
        return self.send(request)

    def finish(self):
        self._check_steps()
        self._check_overdue()
        self._verify()

    def count(self, execute, *statement):
        self.statements += 1
        if self.statements == STATEMENTS_MAX:
            raise _Endless
        return execute(*statement)

    def _go_down(self, request):
        self._check_steps()
        self.sent.append(request)
        self.statements, self.now = 0, max(self.now, datetime.fromisoformat(request.body["until"]))
        with pytest.MonkeyPatch.context() as patch:
            venue = LiveVenue(SimpleNamespace(house=self.callers[HOUSE]), patch)
            venue.down_until(f"{self.now:%F}", f"{self.now:%T}")
        self._check_deadlines()

    def _check_answer(self, asked, answer):
        if self.errors.faults:
            raise self.errors.faults[0]
        if answer.status >= 500:
            raise Fault(f"{_without_figures(asked)} answers {answer.status}", answer.body)

    def _check_clock(self, target, answer):
        if answer.status != 200 or datetime.fromisoformat(answer.body["now"]) != target:
            detail = answer.body.get("detail", "")
            raise Fault(f"the clock is stuck: {_without_figures(detail)}", answer.body)
        is_new_day, self.now = target.date() > self.now.date(), target
        if is_new_day:
            self._verify(but=REPLAY)

    def _check_deadlines(self):
        for each in self.callers[HOUSE].rows("deadline-failures/", status="failing"):
            cause = _without_figures(each["cause"])[:60]
            logged = self.errors.faults[0] if self.errors.faults else ""
            raise Fault(f"deadline {each['deadline']} is set aside: {cause}", f"{each}\n{logged}")

    def _check_steps(self):
        for step in failed_steps(self):
            if must_wait(step, self.now):
                continue
            tried = "failed again" if step["runs"] > 1 else "failed"
            reason = _without_figures(step["detail"].partition(": ")[2] or step["detail"])
            raise Fault(f"step {step['name']} {tried}: {reason[:60]}", step)

    def _check_overdue(self):
        today = self.now.date().isoformat()
        for route, (filters, ends) in ENDINGS.items():
            for row in self.rows(route, **filters):
                if (row[ends] or today) < today:
                    raise Fault(f"one of the {route} is open after its {ends}", row)
        expired = {
            each["symbol"] for each in self.rows("instruments") if (each["expiry"] or today) < today
        }
        for row in self.rows("positions", kind=["option", "future"]):
            if row["instrument"] in expired:
                raise Fault("a position is open after its expiry", row)

    def _verify(self, but=None):
        self.statements = 0
        checks = {name: check for name, check in invariants.CHECKS.items() if name != but}
        with mock.patch.object(invariants, "CHECKS", checks):
            found = invariants.run()
        for name, breaches in found.items():
            if breaches:
                raise Fault(f"verify: {name}", "\n".join(breaches[:5]))


def _send(caller, request):
    """A body's `file` is the text of an upload."""
    if "file" not in request.body:
        return caller.send(request.method, request.route, request.body)
    try:
        return Answer(201, caller.upload(request.body["file"].encode(), request.route), {})
    except ProblemError as problem:
        return problem.answer


def _without_figures(text):
    return re.sub(r"\S*\d\S*", "N", text)


def _caller(token):
    caller = Caller(token)
    caller._client.raise_request_exception = False
    return caller


@contextmanager
def new_sandbox():
    """It leaves nothing behind, and the same requests always get the same answers."""
    errors, draws = _Errors(), SimpleNamespace(randbelow=random.Random(0).randrange)
    logging.getLogger().addHandler(errors)
    try:
        with (
            _ids_from_the_start(),
            mock.patch.object(wakeups, "wait_until", InlineLoop().wait_until),
            mock.patch.object(exercises, "secrets", draws),
            transaction.atomic(),
        ):
            sandbox = Sandbox(errors)
            with connection.execute_wrapper(sandbox.count):
                yield sandbox
            transaction.set_rollback(True)
    finally:
        logging.getLogger().removeHandler(errors)
        # Rows that were rolled back would slow the next run's scans.
        sql.execute(f"VACUUM {sql.column(USED_TABLES)[0]}")


@contextmanager
def _ids_from_the_start():
    """As in a new data set. Afterwards they go on from where other tests had left them."""
    sequences = sql.rows(SEQUENCES)
    sql.execute(
        ";".join(
            f"SELECT setval({key}, coalesce(max({column}), 0) + 1, false) FROM {table}"
            for key, _last, table, column in sequences
        )
    )
    try:
        yield
    finally:
        sql.execute(";".join(f"SELECT setval({key}, {last + 1})" for key, last, *_ in sequences))


def replay(requests):
    """Gives the first fault, or None, and the requests as they were sent up to it."""
    with new_sandbox() as sandbox:
        try:
            for request in requests:
                try:
                    sandbox.send_again(request)
                except Skipped:
                    continue
            sandbox.finish()
        except Fault as fault:
            return fault, sandbox.sent
        return None, sandbox.sent
