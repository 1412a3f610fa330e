"""The OpenAPI document, held to the routes, to its own schemas and to real answers."""

import re

import pytest
import yaml
from django.core.management import call_command
from django.test import Client

from marketops import urls
from marketops.access.actors import COMMAND_LINE
from marketops.operations import OPERATIONS
from marketops.problems import Invalid
from tests.support.lending import LendingDesk
from tests.support.market import WEDNESDAY
from tests.support.openapi import (
    answers,
    document,
    faults,
    operations,
    shape,
    webhook_message,
)


@pytest.mark.long
def test_the_document_is_valid_openapi_without_a_warning(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema")


def test_it_is_served_without_a_token_as_yaml_or_json():
    as_yaml = Client().get("/api/v1/schema/").content

    assert as_yaml.startswith(b"openapi: 3.0")
    assert Client().get("/api/v1/schema/?format=json").json() == document()


def test_every_route_and_method_is_described():
    routed = {
        (method.upper(), shape(str(route.pattern)))
        for route in urls.api
        for method in ("get", "post", "put", "patch", "delete")
        if hasattr(route.callback.cls, method) and route.name != "schema"
    }

    assert {(method, shape(path)) for method, path in operations()} == routed


def test_every_operation_has_a_summary_a_tag_and_its_errors():
    tags = {tag["name"] for tag in document()["tags"]}

    for (method, path), operation in operations().items():
        errors = {"400", "401", "403", "422", "503"}
        errors |= {"404"} if "{" in path else set()
        errors |= {"409"} if method != "GET" else set()
        assert operation["summary"], path
        assert operation["tags"][0] in tags, path
        assert errors < operation["responses"].keys(), path


def test_every_body_has_an_example_that_fits_its_schema():
    described = {**operations(), ("POST", "events"): webhook_message()}
    bodies = {
        (method, path, status): body
        for (method, path), operation in described.items()
        for status, part in {"sent": operation.get("requestBody", {}), **answers(operation)}.items()
        for media_type, body in part.get("content", {}).items()
        if "json" in media_type or status == "sent"
    }
    # The error answers are shared, and are checked once.
    distinct = {id(body): (place, body) for place, body in bodies.items()}.values()

    found = {place: faults(body["example"], body["schema"]) for place, body in distinct}

    assert {place: each for place, each in found.items() if each} == {}
    assert {("POST", "/api/v1/orders/", "sent"), ("POST", "events", "sent")} < found.keys()


def test_no_example_of_an_input_is_malformed_to_the_product(market):
    schemas, refused = document()["components"]["schemas"], {}
    sent = {
        body["schema"]["$ref"].rpartition("/")[2]: body["example"]
        for operation in operations().values()
        if (body := operation.get("requestBody", {}).get("content", {}).get("application/json"))
    }
    tried = [each for each in OPERATIONS.values() if each.input.__name__ in sent]
    for operation in tried:
        name = operation.input.__name__
        assert schemas[name]["properties"].keys() == operation.input().fields.keys()
        try:
            operation.read(COMMAND_LINE, sent[name])
        except Invalid as invalid:
            # An example may name a record that this small market lacks.
            if any("is unknown" not in said for each in invalid.errors.values() for said in each):
                refused[name] = invalid.detail

    assert not refused, yaml.dump(refused)
    assert len(tried) > 100


def test_the_examples_of_an_order_and_of_a_batch_are_taken_as_they_stand(market):
    def example(route):
        body = operations()["POST", f"/api/v1/{route}"]["requestBody"]
        return body["content"]["application/json"]["example"]

    order = market["3"].post("orders/", **example("orders/"))
    again = market["3"].post("orders/batch/", **example("orders/batch/"))["results"]

    assert order["status"] == "open"
    # Well formed, and so far the same order that its id clashes.
    assert [each["status"] for each in again] == [409]


def test_real_answers_fit_their_schemas(market):
    market.deposit("72-1001", 100)
    market.deposit("3-1002", 1000)
    market.buy("3-1001", 200, "10.00")
    market.sell("72-1001", 200, "10.00")
    market.go_to(WEDNESDAY, "16:00")
    market.buy("3", 100, "9.00")
    offer = LendingDesk.offer(market, "3-1002", modality="registered")
    market["72"].post(f"loan-offers/{offer['id']}/take/", account="72-1002")
    named = ["books/WEGE3/", "books/WEGE3/tape/", "accounts/3-1001/margin/", "loan-books/WEGE3/"]
    reads = {shape(path): each for (method, path), each in operations().items() if method == "GET"}
    routes = {route: each for route, each in reads.items() if re.fullmatch(r"[^*]+/", route)}
    routes |= {route: reads[re.sub("WEGE3|3-1001", "*", route)] for route in named}
    found, with_rows = {}, 0

    for route, operation in routes.items():
        if "application/json" in operation["responses"]["200"]["content"]:
            answer = market.house.send("GET", route)
            [body] = answers(operation)[str(answer.status)]["content"].values()
            found[route] = faults(answer.body, body["schema"])
            with_rows += bool(answer.body.get("results"))

    assert not any(found.values()), yaml.dump({key: each[0] for key, each in found.items() if each})
    assert with_rows > 25


@pytest.mark.parametrize(
    ("route", "callers"),
    [
        ("orders/", "supervisors, PNP, order-entry connections"),
        ("participants/", "supervisors"),
        ("webhooks/", "supervisors, any participant"),
    ],
)
def test_a_write_says_who_may_make_it(route, callers):
    assert f"Open to: {callers}." in operations()["POST", f"/api/v1/{route}"]["description"]


def test_a_record_goes_by_its_own_key_in_a_route():
    keys = {
        (path.removeprefix("/api/v1/"), each["name"], each["schema"]["type"])
        for (_method, path), operation in operations().items()
        for each in operation.get("parameters", ())
        if each["in"] == "path"
    }
    by_name = {path.partition("/")[0] for path, key, _type in keys if key == "name"}

    assert keys > {
        ("orders/{id}/", "id", "integer"),
        ("orders/{id}/cancel/", "id", "integer"),
        ("loans/{id}/accrual/", "id", "integer"),
        ("listings/{symbol}/halt/", "symbol", "string"),
        ("loan-books/{symbol}/", "symbol", "string"),
        ("accounts/{code}/margin/", "code", "string"),
        ("investors/{document}/", "document", "string"),
        ("day-ends/{date}/", "date", "string"),
    }
    assert by_name == {"calendars", "checkpoints", "controls"}
    assert [path for path, key, _type in keys if f"{{{key}}}" not in path] == []


def test_no_name_is_left_for_a_generator_to_make_up():
    ids = [each["operationId"] for each in operations().values()]
    fields = {
        f"{owner}.{name}": field
        for owner, schema in document()["components"]["schemas"].items()
        for name, field in schema.get("properties", {}).items()
    }
    choices = {name: each for name, each in fields.items() if "enum" in each}
    variants = [each for it in fields.values() for each in it.get("items", {}).get("oneOf", ())]

    # drf-spectacular tells two of one name apart by a number.
    assert [name for name in ids if re.search(r"_\d+$", name)] == []
    assert [name for name, it in choices.items() if None in it["enum"] or "title" in it] == []
    assert [each for each in variants if not each.keys() & {"$ref", "title"}] == []


def test_every_answer_has_a_media_type_that_generators_read():
    readable = re.compile(r"text/|application/(json|problem\+json|octet-stream)")

    unread = [
        path
        for (_method, path), operation in operations().items()
        for answer in answers(operation).values()
        if "content" in answer and not any(map(readable.match, answer["content"]))
    ]

    assert unread == []
