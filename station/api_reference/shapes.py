"""The schema's parameters, types and objects, in words."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from station.api_reference.routes import Json

_COMMON_FROM = 5  # uses
_TYPES = {"date-time": "time", "date": "date", "binary": "a file", "string": "text", "number": "number"}
_TYPES |= {"integer": "integer", "boolean": "true or false", "object": "an object"}


def said(about: Json) -> str:
    """On one line, and without the list of choices that drf-spectacular appends."""
    return " ".join(re.sub(r"^\* `.*", "", about.get("description", ""), flags=re.MULTILINE).split())


def _common(entries: Iterable[tuple[str, Json]]) -> dict[tuple[str, str], Json]:
    """Those that recur with the same name and description, and so are explained once."""
    entries = [(name, about) for name, about in entries if said(about)]
    uses = Counter((name, said(about)) for name, about in entries)
    return {key: about for name, about in entries if uses[key := (name, said(about))] >= _COMMON_FROM}


def codes(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


class Shapes:
    """It remembers which objects it has linked to, and describes each of them once."""

    def __init__(self, components: Json) -> None:
        self.components = components
        self.linked: list[str] = []
        self.described = 0
        self.common = _common(
            field for each in components.values() for field in each.get("properties", {}).items()
        )

    def name_of(self, reference: Json) -> str:
        """The body of a PATCH is described once, if a POST takes the same fields."""
        name = reference["$ref"].rpartition("/")[2]
        return whole if (whole := name.removeprefix("Patched")) in self.components else name

    def body(self, schema: Json) -> str:
        """Its type, and the fields that must be given."""
        about = self.components[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else {}
        needed = [name for name in about.get("required", ()) if not about["properties"][name].get("readOnly")]
        return self.type_of(schema) + f", which must have {codes(needed)}" * bool(needed)

    def type_of(self, schema: Json) -> str:
        if "$ref" in schema:
            name = self.name_of(schema)
            if "properties" not in self.components[name]:
                return self.type_of(self.components[name])
            if name not in self.linked:
                self.linked.append(name)
            return f"[{_title(name)}](#{_title(name).lower()}-object)"
        if parts := schema.get("allOf") or schema.get("oneOf"):
            return ", ".join(filter(None, map(self.type_of, parts)))
        if "enum" in schema:
            return codes(each for each in schema["enum"] if each not in ("", None))
        if schema.get("type") == "array":
            return f"list of {self.type_of(schema.get('items', {}))}"
        if isinstance(values := schema.get("additionalProperties"), dict) and values:
            return f"{self.type_of(values)}, by key"
        return _TYPES.get(schema.get("format", "")) or _TYPES.get(schema.get("type", ""), "any value")

    def table(self, fields: Iterable[tuple[str, Json]]) -> list[str]:
        rows = []
        for name, field in fields:
            kind = self.type_of(field) + ", or null" * field.get("nullable", False)
            rows.append(f"| `{name}` | {kind} | {said(field)} |")
        return ["| Field | Type | Meaning |", "|---|---|---|", *rows, ""]

    def newly_linked(self) -> Iterator[str]:
        while self.described < len(self.linked):
            name = self.linked[self.described]
            self.described += 1
            fields = self.components[name]["properties"]
            shared = [each for each in fields if (each, said(fields[each])) in self.common]
            yield f"#### {_title(name)} object\n"
            if shared:
                yield f"[Common fields](#common-fields): {codes(shared)}.\n"
            if own := [each for each in fields.items() if each[0] not in shared]:
                yield from self.table(own)


def _title(name: str) -> str:
    return name.removeprefix("Patched")
