"""Validated, immutable records. One definition is the Python API, the spec's validation and its schema."""

import re
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, model_validator

from rateplot.core.errors import InputError, quoted, warn
from rateplot.core.expression import Expression
from rateplot.core.fields import OPTIMAL, FieldError, Number, Numbers, Reader, any_spelling, describe, params_of, word
from rateplot.core.hints import key_meant, kind_meant, recipe_meant
from rateplot.core.kinds import KINDS, Kinds, spelt_out
from rateplot.core.results import Label, Result, declare, result_named
from rateplot.core.text import Reading, file_version

KeyPath: TypeAlias = tuple[str | int, ...]

if TYPE_CHECKING:
    _Model = BaseModel
else:

    class _RaisesInputErrors(type(BaseModel)):
        """With an `__init__` of our own, pydantic would validate nested records through it, and lose the context."""

        def __call__(cls, /, *arguments, **values):
            try:
                record = super().__call__(*arguments, **values)
            except ValidationError as error:
                lines = [f"{dotted(path)}: {cause}" if path else str(cause) for path, cause in causes(error)]
                raise InputError("\n".join(lines)) from None
            warn(record._warnings_when_made())
            return record

    class _Model(BaseModel, metaclass=_RaisesInputErrors):
        model_config = ConfigDict(defer_build=True)


class Record(_Model):
    """A mapping whose keys may be typed in any letter case, with `-` or `_`."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def _warnings_when_made(self) -> list[str]:
        """For one that a program makes. A spec collects its own."""
        return []

    @classmethod
    def spec_keys(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @model_validator(mode="wrap")
    @classmethod
    def _with_clean_keys(cls, value: Any, handler: Any) -> Self:
        if isinstance(value, cls):
            return value
        if not isinstance(value, Mapping):
            raise InputError(f"expected a mapping with keys from: {', '.join(cls.spec_keys())}; not {describe(value)}")
        known = {word(key): key for key in cls.spec_keys()}
        try:
            return handler({known.get(word(key), str(key)): item for key, item in value.items()})
        except ValidationError as error:
            raise _explained(error, cls.spec_keys()) from None


def _explained(error: ValidationError, keys: list[str]) -> ValidationError:
    """Rewords the errors about a record's own keys, while we still know which keys it has."""
    details: list[Any] = []
    found = error.errors()
    unknown = {e["loc"]: key_meant(word(e["loc"][0]), keys) for e in found if e["type"] == "extra_forbidden"}
    for item in found:
        path: KeyPath = item["loc"]
        cause = item.get("ctx", {}).get("error")
        if item["type"] == "extra_forbidden":
            choices = f"; the keys are: {', '.join(keys)}" if keys else "; this takes no parameters"
            cause = UnknownKeyError(f"unknown key {quoted(path[-1])}{unknown[path] or choices}")
        elif item["type"] == "missing":
            if any(f"'{path[0]}'" in hint for hint in unknown.values()):
                continue
            cause, path = InputError(f"the key '{path[0]}' is missing"), path[:0]
        elif cause is None:
            expected = {"string_type": "text", "list_type": "a list", "dict_type": "a mapping"}.get(item["type"])
            cause = InputError(f"expected {expected}, not {describe(item['input'])}" if expected else item["msg"])
        details.append({"type": "value_error", "loc": path, "input": None, "ctx": {"error": cause}})
    return ValidationError.from_exception_data(error.title, details)


class UnknownKeyError(InputError):
    """Its place is the key, not the value."""


def causes(error: ValidationError) -> Iterator[tuple[KeyPath, InputError]]:
    """Each fault's path of keys, and its cause in our words."""
    for item in error.errors():
        cause = item.get("ctx", {}).get("error") or InputError(item["msg"])
        yield (*item["loc"], *getattr(cause, "path", ())), cause


def dotted(path: KeyPath) -> str:
    return ".".join(key for key in path if isinstance(key, str))


class Part(Record):
    """One choice in a scenario, such as a fading law. A subclass that sets `kind` becomes a spec word."""

    slot: ClassVar[str]
    """The scenario's key that takes this family of parts."""
    kind: ClassVar[str]
    kinds: ClassVar[Kinds]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "slot" in vars(cls):
            cls.kinds = Kinds(KINDS[cls.slot])
        if "kind" in vars(cls):
            cls.kinds.add(word(cls.kind), cls)

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for key, field in cls.model_fields.items():
            for label in (note for note in field.metadata if isinstance(note, Label)):
                declare(Result(f"{cls.slot}_{key}", label.text, rounds_down=label.rounds_down))

    @classmethod
    def result(cls, key: str) -> Result:
        """The result under which a parameter's values are reported."""
        return _result_of(cls.slot, key)

    @classmethod
    def suggestion(cls, typed: str) -> str:
        """This kind as a hint, with the keys that it cannot do without."""
        order = "".join(re.findall(r"\d+", typed))
        keys = [f"{key}: {order if order and key == 'order' else '...'}" for key in cls.required_keys()]
        return f"; did you mean '{cls.kind}'?" + (
            f" Write {{{', '.join([f'kind: {cls.kind}', *keys])}}}" if keys else ""
        )

    @classmethod
    def required_keys(cls) -> list[str]:
        return [key for key, field in cls.model_fields.items() if field.is_required()]

    @property
    def varying_keys(self) -> list[str]:
        """Those whose numbers are `optimal`, or depend on the power."""
        return [key for key, value in self if (isinstance(value, Expression) or value == OPTIMAL) and self.limits(key)]

    @classmethod
    def limits(cls, name: str) -> Number | None:
        for reader in cls.model_fields[name].metadata:
            if isinstance(reader, Number | Numbers):
                return reader.item if isinstance(reader, Numbers) else reader
        return None


@cache
def _result_of(slot: str, key: str) -> Result:
    return result_named(f"{slot}_{key}")


@dataclass(frozen=True)
class AnyKind(Reader):
    """A part of one family: an instance, a bare word, or `{kind: word, ...}`."""

    family: type[Part]

    def read(self, value: Any, info: ValidationInfo) -> Part:
        if isinstance(value, self.family):
            return value
        kinds, slot = self.family.kinds, self.family.slot
        where = ["kind"] if isinstance(value, Mapping) else []
        if isinstance(value, Mapping):
            settings = {key: item for key, item in value.items() if word(key) != "kind"}
            if len(settings) == len(value):
                raise InputError(f"the key 'kind' is missing; the kinds of {slot} are: {', '.join(kinds)}")
            value = next(item for key, item in value.items() if key not in settings)
        else:
            settings = {}
        if isinstance(value, str) and word(value) not in kinds:
            value = params_of(info).get(value, value)
        if value is not None and not isinstance(value, str):
            raise InputError(f"expected a word or {{kind: word, ...}}, not {describe(value)}")
        kind = "none" if value is None or word(value) in ("null", "~") else word(value)
        if kind not in kinds and (meant_by_it := spelt_out(slot, kind)):
            return self.read(meant_by_it | settings, info)
        if kind not in kinds:
            meant = kind_meant(slot, kind, kinds)
            hint = kinds[meant].suggestion(kind) if meant and meant in kinds else f"; the kinds are: {', '.join(kinds)}"
            raise FieldError(f"unknown kind of {slot} {quoted(value)}{recipe_meant(slot, kind) or hint}", *where)
        return kinds[kind].model_validate(settings, context={**(info.context or {}), "part": kinds[kind]})

    def schema(self, handler: Any) -> dict[str, Any]:
        """A kind may also be the name of a param, so any word passes here. `spec/schema.py` narrows that."""
        options: list[dict[str, Any]] = []
        for kind, part in self.family.kinds.items():
            summary = (part.__doc__ or kind).strip().split("\n\n")[0]
            schema = part.model_json_schema()
            if not schema.get("required"):
                options.append({"const": kind, "description": summary})
            schema["properties"] = {"kind": {"anyOf": [{"const": kind}, any_spelling([kind])]}, **schema["properties"]}
            schema["required"] = ["kind", *schema.get("required", [])]
            options.append(schema | {"title": kind, "description": summary})
        other_word = {"not": any_spelling(self.family.kinds)}
        by_param = {"type": "object", "properties": {"kind": other_word}, "required": ["kind"]}
        return {"anyOf": [*options, {"type": ["string", "null"]}, by_param]}


class Sourced(Part):
    """A part that may come from a file."""

    @property
    def files(self) -> tuple[Path, ...]:
        return ()

    @property
    def readings(self) -> tuple[Reading, ...]:
        """What was read from those files."""
        return ()

    @property
    def version(self) -> Hashable:
        """Changes whenever one of its files is saved."""
        return tuple(map(file_version, self.files))
