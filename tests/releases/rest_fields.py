"""The REST part of the surface, read from the OpenAPI document."""

import re

LIMITS = {
    "most": ("maximum", "maxLength", "maxItems"),
    "least": ("minimum", "minLength", "minItems"),
}


def describe(document):
    # Every refusal has this one shape, so it is not repeated under each route.
    if problem := document["components"]["schemas"].get("Problem"):
        yield from _field(document, "problem ", problem, False)
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {re.sub(r'{.+?}', '*', path)}"
            yield from _operation(document, route, operation)


def _operation(document, route, operation):
    callers = re.search(r"Open to: (.+?)\.", operation.get("description", ""))
    parameters = [_resolved(document, each) for each in operation.get("parameters", [])]
    parameters = [each for each in parameters if each["in"] != "path"]
    needed = [each["name"] for each in parameters if each.get("required")]
    yield route, {"has": callers and callers[1].split(", "), "needs": needed}
    for each in parameters:
        yield from _field(document, f"{route} {each['in']} {each['name']}", each["schema"], True)
    messages = {"takes": operation.get("requestBody", {})} | {
        f"answers {status}": answer
        for status, answer in operation["responses"].items()
        if status < "400"
    }
    for name, message in messages.items():
        for media, content in _resolved(document, message).get("content", {}).items():
            schema = content.get("schema", {})
            yield from _field(document, f"{route} {name} {media} ", schema, name == "takes")


def _field(document, name, schema, is_input):
    schema = _resolved(document, schema)
    variants = {
        each.get("$ref", str(number)).rpartition("/")[2]: _resolved(document, each)
        for number, each in enumerate([*schema.get("oneOf", ()), *schema.get("anyOf", ())])
    }
    if variants and all("enum" in each for each in variants.values()):
        choices = [value for each in variants.values() for value in each["enum"]]
        schema, variants = {**schema, "type": "string", "enum": choices}, {}
    traits = {"is": schema.get("type")}
    if is_input:
        traits |= {
            "needs": schema.get("required"),
            "only": schema.get("enum"),
            "has": ["null"] if schema.get("nullable") else None,
            **{
                trait: schema[word]
                for trait, words in LIMITS.items()
                for word in words
                if word in schema
            },
        }
    else:
        # The fields that are always there, or the values that a reader may be waiting for.
        traits["has"] = schema.get("required") or schema.get("enum")
    yield name, {trait: value for trait, value in traits.items() if value is not None}
    inner = {f".{key}": each for key, each in schema.get("properties", {}).items()}
    inner |= {f"({key})": each for key, each in variants.items()}
    inner |= {"[]": schema["items"]} if "items" in schema else {}
    for suffix, each in inner.items():
        yield from _field(document, name + suffix, each, is_input)


def _resolved(document, node):
    if "$ref" in node:
        *_root, section, name = node["$ref"].split("/")
        return _resolved(document, document["components"][section][name])
    parts = [_resolved(document, each) for each in node.get("allOf", ())]
    return {key: value for each in (*parts, node) for key, value in each.items() if key != "allOf"}
