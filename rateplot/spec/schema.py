"""The JSON Schema of a spec, from the same definitions that validate one."""

from typing import Any

from pydantic.json_schema import models_json_schema

from rateplot.spec.format import CurveEntry, DataEntry, Page


def json_schema() -> dict[str, Any]:
    definitions = models_json_schema([(model, "validation") for model in (Page, CurveEntry, DataEntry)])[1]["$defs"]
    page, curve, data = definitions.pop("Page"), {"$ref": "#/$defs/CurveEntry"}, {"$ref": "#/$defs/DataEntry"}
    # A curve's required keys may come from `defaults`, and YAML lets an id or a label look like a number.
    del definitions["CurveEntry"]["required"]
    for key in ("id", "label"):
        definitions["CurveEntry"]["properties"][key]["anyOf"].append({"type": ["number", "boolean"]})
    one_data = [{"type": "string"}, data]
    shapes: dict[str, Any] = {
        "defaults": curve,
        "curves": {"type": "array", "items": curve, "minItems": 1},
        "data": {"anyOf": [*one_data, {"type": "array", "items": {"anyOf": one_data}}]},
        "size": {"anyOf": [{"$ref": "#/$defs/Size"}, {"type": "array", "minItems": 2, "maxItems": 2}]},
    }
    for key, shape in shapes.items():
        page["properties"][key] = shape | {"description": page["properties"][key]["description"]}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **page,
        "title": "rateplot spec",
        "$defs": definitions,
    }
