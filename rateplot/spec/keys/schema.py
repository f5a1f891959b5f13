"""The JSON Schema of a spec, from the same definitions that validate one. It flags no spec that loads."""

import re
from typing import Any

from pydantic.json_schema import models_json_schema

from rateplot.core.fields import TEMPLATE, any_spelling, spelling_pattern
from rateplot.core.kinds import SHORTHANDS, load
from rateplot.core.records import AnyKind
from rateplot.spec.keys.format import CurveEntry, FormulaEntry, Page

Schema = dict[str, Any]

_SCALAR = ["string", "number", "boolean"]
_WORD = {"type": "string", "pattern": r"^\s*[A-Za-z][-\w ]*$", "not": {"enum": ["optimal", "P", "P_hat"]}}
_WORDS = {"anyOf": [_WORD, {"type": "array", "contains": _WORD}]}


def json_schema() -> Schema:
    models = Page, CurveEntry, FormulaEntry, load("extensions.data.entry").DataEntry
    definitions = models_json_schema([(model, "validation") for model in models])[1]["$defs"]
    page, curve, data = definitions.pop("Page"), {"$ref": "#/$defs/CurveEntry"}, {"$ref": "#/$defs/DataEntry"}
    # A curve's required keys may come from `defaults`.
    del definitions["CurveEntry"]["required"]
    definitions["CurveEntry"]["properties"] = (
        definitions.pop("FormulaEntry")["properties"] | definitions["CurveEntry"]["properties"]
    )
    one_data, nothing = [{"type": "string"}, data], {"type": "null"}
    shapes: Schema = {
        "title": {"type": [*_SCALAR, "null"]},
        "defaults": {"anyOf": [curve, nothing]},
        "curves": {"type": "array", "items": curve, "minItems": 1},
        "data": {"anyOf": [*one_data, {"type": "array", "items": {"anyOf": one_data}}, nothing]},
        "panels": {"type": "array", "items": {"$ref": "#/$defs/Panel"}, "minItems": 1},
        "size": {"anyOf": [{"$ref": "#/$defs/Size"}, {"type": "array", "minItems": 2, "maxItems": 2}]},
    }
    for key, shape in shapes.items():
        page["properties"][key] = shape | {"description": page["properties"][key]["description"]}
    # The curves may stand around the panels, or in each of them.
    del page["required"]
    definitions["Panel"] = page | {"title": "Panel"}
    return {
        "anyOf": [_has_key("curves"), _has_key("panels")],
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **_as_people_type_it(page),
        "title": "rateplot spec",
        "if": _has_words_for_values(),
        "else": _under(defaults=_known_kinds(), curves={"items": _known_kinds()}),
        "$defs": _as_people_type_it(definitions),
    }


def _as_people_type_it(schema: Any) -> Any:
    """Keys may be spelt in any case, and YAML may take a text for a number."""
    if isinstance(schema, list):
        return [_as_people_type_it(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    schema = {key: _as_people_type_it(value) for key, value in schema.items()}
    if schema.get("additionalProperties") is False:
        for key in schema["properties"].keys() & {"id", "label", "file", "text", "curve", "reference", "source"}:
            schema["properties"][key] = {
                "type": [*_SCALAR, "null"],
                "description": schema["properties"][key]["description"],
            }
        schema["patternProperties"] = {spelling_pattern(schema["properties"]): True, "^<<$": True}
        required = [{"anyOf": [{"required": [key]}, _has_key(key)]} for key in schema.pop("required", [])]
        schema |= {"allOf": required} if required else {}
    return schema


def _has_key(key: str) -> Schema:
    """In any spelling, or by a merge."""
    return {"not": {"propertyNames": {"not": {"anyOf": [any_spelling([key]), {"const": "<<"}]}}}}


def _under(**schemas: Schema) -> Schema:
    """Rules for the values of some keys, in any spelling, if they are there."""
    return {"patternProperties": {spelling_pattern([key]): schema for key, schema in schemas.items()}}


def _has_words_for_values() -> Schema:
    """Whether a param or a loop variable is a word, so that its name may stand for a kind."""
    no_words = {"additionalProperties": {"not": _WORDS}}
    plain_curve = _under(**{"for": no_words | {"items": no_words}})
    return {"not": _under(params=no_words, defaults=plain_curve, curves={"items": plain_curve})}


def _known_kinds() -> Schema:
    slots = {}
    for key, field in CurveEntry.model_fields.items():
        for family in (note.family for note in field.metadata if isinstance(note, AnyKind)):
            known = {"anyOf": [{"enum": [*family.kinds, None]}, any_spelling(family.kinds), TEMPLATE]}
            if key in SHORTHANDS:
                known["anyOf"].append({"type": "string", "pattern": _in_any_spelling(SHORTHANDS[key])})
            slots[key] = {"if": {"type": "object"}, "then": _under(kind=known), "else": known}
    return _under(**slots)


def _in_any_spelling(pattern: str) -> str:
    """For a pattern whose letters and optional hyphens stand for themselves."""
    pattern = re.sub("[a-z]", lambda letter: f"[{letter[0]}{letter[0].upper()}]", pattern).replace("-?", r"[-_\s‐-―−]*")
    return rf"^\s*({pattern})\s*$"
