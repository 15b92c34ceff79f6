"""Queries that are asked every second or for every job. The ORM builds their SQL once, and not each time.

Building a small query costs several times as much as running it, and so does planning it. PostgreSQL keeps
the plan of each that takes no `datetime`. No result is kept, but in `asked_once`.

    @rows
    def overdue(now: datetime) -> QuerySet[Any]:
        return Letter.objects.filter(due_at__lt=now - PATIENCE).values_list("pk", "subject")

The function is called once, with a stand-in for each `datetime` and `int`. It may filter by those and shift
a time by a `timedelta`, but cannot compare them. Any other argument chooses a statement of its own.
Whatever else it reads stays as it was then, so pass it the time, and any setting or constant.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import datetime, timedelta
from functools import lru_cache, wraps
from itertools import count
from typing import Any, NoReturn, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, transaction
from django.db.models import BigIntegerField, DateTimeField, Expression, QuerySet
from django.db.models.query import get_related_populators  # type: ignore[attr-defined]
from django.db.models.sql import UpdateQuery

Arguments = ParamSpec("Arguments")
Name = TypeVar("Name")
Result = TypeVar("Result")

_FIELDS = {datetime: DateTimeField, int: BigIntegerField}
_STATEMENTS_KEPT = 64  # of each function

_answers: ContextVar[dict[Hashable, list[Any]] | None] = ContextVar("answers", default=None)


@contextmanager
def asked_once() -> Iterator[None]:
    """For readers that share one moment and write nothing. `rows` repeats its answers, objects and all."""
    token = _answers.set({})
    try:
        yield
    finally:
        _answers.reset(token)


def rows(build: Callable[Arguments, QuerySet[Any]]) -> Callable[Arguments, list[Any]]:
    """The queryset's rows: tuples for a `values_list`, even a flat one, and else objects."""

    @lru_cache(_STATEMENTS_KEPT)
    def compiled(shape: tuple[Hashable, ...]) -> tuple[_Statement, Callable[[Any], list[Any]]]:
        queryset = _built(build, shape)
        compiler = _compiler_of(queryset.query)
        statement = _Statement(*compiler.as_sql())
        converters = compiler.get_converters([column[0] for column in compiler.select])
        make = _maker_of_objects(compiler) if queryset.query.default_cols else tuple
        return statement, lambda found: list(map(make, compiler.apply_converters(found, converters)))

    def fetch(arguments: Sequence[Any]) -> list[Any]:
        statement, converted = compiled(_shape_of(arguments))
        return converted(statement.fetch(arguments))

    @wraps(build)
    def ask(*arguments: Any) -> list[Any]:
        if (answers := _answers.get()) is None:
            return fetch(arguments)
        if (build, arguments) not in answers:
            answers[build, arguments] = fetch(arguments)
        return list(answers[build, arguments])

    return ask  # type: ignore[return-value]


def exist(build: Callable[Arguments, Mapping[Name, QuerySet[Any]]]) -> Callable[Arguments, dict[Name, bool]]:
    """For a function that gives querysets by name. The result says which have a row, from one query."""

    @lru_cache(_STATEMENTS_KEPT)
    def compiled(shape: tuple[Hashable, ...]) -> tuple[list[Name], _Statement]:
        named = _built(build, shape)
        parts = [_compiler_of(each.query.exists()).as_sql() for each in named.values()]
        sql = "SELECT " + ", ".join(f"EXISTS({sql})" for sql, _parameters in parts)
        return list(named), _Statement(sql, [each for _sql, parameters in parts for each in parameters])

    @wraps(build)
    def ask(*arguments: Any) -> dict[Name, bool]:
        names, statement = compiled(_shape_of(arguments))
        [found] = statement.fetch(arguments)
        return dict(zip(names, map(bool, found), strict=True))

    return ask  # type: ignore[return-value]


def update(build: Callable[Arguments, tuple[QuerySet[Any], Mapping[str, Any]]]) -> Callable[Arguments, bool]:
    """For a function that gives rows of one table, and values for their fields. True if there were any."""

    @lru_cache(_STATEMENTS_KEPT)
    def compiled(shape: tuple[Hashable, ...]) -> _Statement:
        queryset, values = _built(build, shape)
        query = queryset.query.chain(UpdateQuery)
        query.add_update_values(values)
        return _Statement(*_compiler_of(query).as_sql())

    @wraps(build)
    def change(*arguments: Any) -> bool:
        with transaction.mark_for_rollback_on_error():
            return compiled(_shape_of(arguments)).run(arguments, lambda cursor: cursor.rowcount > 0)

    return change  # type: ignore[return-value]


class _StandIn(Expression):
    def __init__(self, place: int, kind: type, shift: timedelta = timedelta()) -> None:
        super().__init__(_FIELDS[kind]())
        self.place, self.kind, self.shift = place, kind, shift

    def __add__(self, shift: Any) -> Any:
        return _StandIn(self.place, self.kind, self.shift + shift)

    def __sub__(self, shift: Any) -> Any:
        return _StandIn(self.place, self.kind, self.shift - shift)

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        return "%s", [self]

    def value(self, arguments: Sequence[Any]) -> Any:
        given = arguments[self.place]
        return given if self.kind is int else connection.ops.adapt_datetimefield_value(given + self.shift)


class _Statement:
    def __init__(self, sql: str, parameters: Sequence[Any]) -> None:
        self._sql, self._parameters = sql, parameters
        if connection.vendor == "postgresql":  # a kept plan must know the values that never change
            numbers, quote = count(1), connection.ops.compose_sql  # type: ignore[attr-defined]
            self._sql %= tuple(
                f"${next(numbers)}" if isinstance(each, _StandIn) else quote("%s", [each])
                for each in parameters
            )
            self._parameters = [each for each in parameters if isinstance(each, _StandIn)]

    def fetch(self, arguments: Sequence[Any]) -> list[tuple[Any, ...]]:
        return self.run(arguments, lambda cursor: cursor.fetchall())

    def run(self, arguments: Sequence[Any], read: Callable[[Any], Result]) -> Result:
        values = [each.value(arguments) if isinstance(each, _StandIn) else each for each in self._parameters]
        database = connections[DEFAULT_DB_ALIAS]
        with database.cursor() as cursor:
            if database.vendor == "postgresql":
                _execute_with_kept_plan(cursor, self._sql, values)
            else:
                cursor.execute(self._sql, values)
            return read(cursor)


def _execute_with_kept_plan(cursor: Any, sql: str, values: Sequence[Any]) -> None:
    """Django's own cursor puts every value into the text, and prepares nothing."""
    from psycopg import RawCursor  # slow to import, and of no use with SQLite

    server = cursor.db.connection
    cursor.cursor = RawCursor(server)
    # One plan for all times would not know how few rows are recent, and might read a whole table.
    server.prepare_threshold = None if any(isinstance(each, datetime) for each in values) else 1
    try:
        cursor.execute(sql, values)
    finally:
        server.prepare_threshold = None  # or psycopg would keep the text of Django's queries too


def _compiler_of(query: Any) -> Any:
    """One that gives SQL even where no row can match, as with an empty list."""
    return query.get_compiler(connection=connection, elide_empty=False)


def _maker_of_objects(compiler: Any) -> Callable[[Sequence[Any]], Any]:
    """As Django's `ModelIterable` does, with `defer`, `select_related` and `annotate`."""
    places = compiler.klass_info["select_fields"]
    names = [compiler.select[place][0].target.attname for place in places]
    related = get_related_populators(compiler.klass_info, compiler.select, connection.alias)
    alias = connection.alias

    def make(row: Sequence[Any]) -> Any:
        made = compiler.query.model.from_db(alias, names, row[places[0] : places[-1] + 1])
        for each in related:
            each.populate(row, made)
        for name, place in compiler.annotation_col_map.items():
            setattr(made, name, row[place])
        return made

    return make


def _shape_of(arguments: Sequence[Any]) -> tuple[Hashable, ...]:
    return tuple(
        datetime if isinstance(each, datetime) else int if type(each) is int else each for each in arguments
    )


def _built(build: Callable[..., Any], shape: Sequence[Any]) -> Any:
    arguments = (_StandIn(place, each) if each in _FIELDS else each for place, each in enumerate(shape))
    with connection.execute_wrapper(_refuse):
        return build(*arguments)


def _refuse(_execute: Any, sql: str, *_others: Any) -> NoReturn:
    raise TypeError(f"a prepared query is built only once, so it cannot depend on the answer to: {sql}")
