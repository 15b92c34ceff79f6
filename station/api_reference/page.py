"""The page itself."""

from collections import defaultdict
from collections.abc import Iterator

from django.utils import translation
from drf_spectacular.generators import SchemaGenerator

from publishing.api.schema import PERIOD
from publishing.layers import registry, views
from publishing.layers.route import POINT, TIME
from station.api_reference import routes
from station.api_reference.routes import Json, Operation
from station.api_reference.shapes import Shapes, codes, said

_INTRODUCTION = """\
# API reference

<!-- Made by `python -m station.api_reference`. Edit the routes and their serializers, not this page. -->

[Using the API](../rain/api.md) explains tokens, times, errors and who may see which frames.
`/api/v1/schema/` has the same routes as OpenAPI.

Each route names the lowest [role](../admin/accounts.md#roles) that may call it. The forecast is open to
anyone only while `map_public_forecast` is on, and otherwise needs a map user.
"""
_COMMON = {each.name: each.description for each in (*POINT, TIME, PERIOD)}
_LAYERS = "Routes that every layer has"
_SECTIONS = {  # by the first word of the path
    "Rain and places": ("rain", "places", "wmts"),
    "Sums, basins and kept events": ("sums", "basins", "events"),
    "The forecast": ("nowcast", "forecast-scores"),
    "Watches": ("watches",),
    "Volume products": ("products",),
    "Gauges": ("gauges",),
    "Alarms, logs and availability": ("alarms", "logs", "availability", "metrics"),
    "Sites": ("sites",),
    "Devices": ("devices",),
    "Constants and the twin": ("constants", "twin"),
}
_SHARED: dict[type, str] = {
    views.Listing: "The list of times",
    views.Point: "The value at a point",
    views.Series: "A point's series",
    views.SeriesCsv: "A point's series as CSV",
    views.BasinMean: "The mean over a basin",
    views.Download: "The grid as a file",
}


def page() -> str:
    with translation.override("en"):
        return "\n".join(_Page(SchemaGenerator().get_schema(public=True)).lines()).rstrip()


class _Page:
    def __init__(self, schema: Json) -> None:
        self.operations = routes.operations(schema)
        self.shapes = Shapes(schema["components"]["schemas"])

    def lines(self) -> Iterator[str]:
        sections: dict[str, list[Operation]] = defaultdict(
            list, {title: [] for title in (_LAYERS, *_SECTIONS)}
        )
        for operation in self.operations:
            sections[_section_of(operation)].append(operation)
        yield _INTRODUCTION
        for title in *sections, "Pictures and other addresses":
            yield f"- [{title}](#{title.lower().replace(',', '').replace(' ', '-')})"
        yield "\n## Common parameters\n\nA route below names these without explaining them again.\n"
        yield from (*(f"- `{name}`: {text}" for name, text in _COMMON.items()), "")
        yield "## Common fields\n"
        yield from self.shapes.table((name, field) for (name, _text), field in self.shapes.common.items())
        for title, operations in sections.items():
            yield f"## {title}\n"
            yield from self.of_layers(operations) if title == _LAYERS else self.one_by_one(operations)
            yield from self.shapes.newly_linked()
        yield from _outside_the_schema()

    def one_by_one(self, operations: list[Operation]) -> Iterator[str]:
        for operation in operations:
            about = operation.about
            summary = f"{about['summary']}. " if "summary" in about else ""
            yield f"### `{operation.method} {operation.path}`\n"
            yield f"{summary}{said(about)}".strip() + "\n"
            yield f"- Role: {operation.callers}"
            for each in about.get("parameters", ()):
                if each["in"] == "path" and "enum" in each["schema"] and each["name"] != "layer":
                    yield f"- `{each['name']}` is one of {self.shapes.type_of(each['schema'])}"
            yield from self.parameters(_query(operation))
            if body := about.get("requestBody"):
                yield f"- Body: {self.shapes.body(next(iter(body['content'].values()))['schema'])}"
            yield f"- Answer: {self.answer(operation)}\n"

    def of_layers(self, operations: list[Operation]) -> Iterator[str]:
        yield "A layer is a grid over time. Its name takes the place of `{layer}` in a path, and each of its"
        yield "routes also takes the layer's own parameters.\n"
        yield "| Layer | Under `/api/v1/` | Shows | Unit | Its own parameters |\n|---|---|---|---|---|"
        for layer in registry.layers():
            own = codes(each.name for each in layer.parameters)
            yield f"| `{layer.name}` | `{layer.group}/` | {layer.scale.title} | {layer.scale.unit} | {own} |"
        yield from ("", *(f"- `{name}`: {text}" for name, text in _layers_own()), "")
        for view, title in _SHARED.items():
            alike = [each for each in operations if _shared_view(each) is view]
            yield f"### {title}\n\n{said({'description': view.__doc__})}\n"
            yield from self.parameters(_query(alike[0]))
            yield "\n| GET | Role | Answer |\n|---|---|---|"
            for each in alike:
                yield f"| `{each.path}` | {each.callers} | {each.about.get('summary') or self.answer(each)} |"
            yield ""

    def parameters(self, query: list[Json]) -> Iterator[str]:
        shared = [each for each in query if _COMMON.get(each["name"]) == said(each)]
        if shared:
            yield f"- [Common parameters](#common-parameters): {codes(each['name'] for each in shared)}"
        yield from (self.parameter(each) for each in query if each not in shared)

    def parameter(self, about: Json) -> str:
        schema = about["schema"]
        kind = self.shapes.type_of(schema) + "; required" * about.get("required", False)
        kind += f"; at most {schema['maximum']}" if "maximum" in schema else ""
        kind += f"; by default `{schema['default']}`" if schema.get("default") else ""
        return f"- `{about['name']}` ({kind}){': ' * bool(said(about))}{said(about)}"

    def answer(self, operation: Operation) -> str:
        responses = operation.about["responses"]
        status = min(responses)
        forms = [
            self.shapes.type_of(each["schema"]) if form == "application/json" else f"`{form}`"
            for form, each in responses[status].get("content", {}).items()
        ]
        others = sorted(responses.keys() - {status, "400", "401", "403", "404", "503"})
        text = f"{status} with " * (status != "200") + (" or ".join(forms) or "no body")
        return text + f". It may also be {' or '.join(others)}." * bool(others)


def _layers_own() -> list[tuple[str, str]]:
    helps = ((each.name, each.help) for layer in registry.layers() for each in layer.parameters)
    return list(dict.fromkeys(helps))


def _query(operation: Operation) -> list[Json]:
    """Without the layers' own parameters, which stand beside the table of layers."""
    given = (each for each in operation.about.get("parameters", ()) if each["in"] == "query")
    return [each for each in given if (each["name"], said(each)) not in _layers_own()]


def _shared_view(operation: Operation) -> type | None:
    return next((view for view in operation.view.cls.__mro__ if view in _SHARED), None)


def _section_of(operation: Operation) -> str:
    if _shared_view(operation):
        return _LAYERS
    word = operation.path.removeprefix("/api/v1").split("/")[1].partition(".")[0]
    return next((title for title, words in _SECTIONS.items() if word in words), word.capitalize())


def _outside_the_schema() -> Iterator[str]:
    yield "## Pictures and other addresses\n"
    yield "These are not in the schema. Take a picture's path from its layer's list. For the colour-blind"
    yield "legend, add `legend=colour-blind` to that path; the default is `xrain`.\n"
    yield "| GET | Role | Gives |\n|---|---|---|"
    known = routes.views()
    for path, text in routes.OUTSIDE_THE_SCHEMA.items():
        if path in known:
            yield f"| `{path}` | {routes.callers(known[path])} | {text} |"
