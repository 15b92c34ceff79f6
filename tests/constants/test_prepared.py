"""A prepared query gives what the ORM gives, for every argument, and never an old answer."""

from datetime import UTC, datetime, timedelta, timezone

import pytest
from django.db import connection
from django.db.models import F

from constants import catalogue, prepared
from constants.models import Absence, Device, Revision
from constants.values import ConstantSet

pytestmark = pytest.mark.django_db

NOON = datetime(2020, 7, 4, 12, tzinfo=UTC)
JST = timezone(timedelta(hours=9))


def recent(now, revision, problem):
    devices = Device.objects.filter(reported_at__range=(now - timedelta(seconds=2), now), problem=problem)
    return devices.exclude(revision=revision).filter(slug__contains="%").order_by("pk")


@pytest.fixture(autouse=True)
def _devices():
    Device.objects.bulk_create(
        Device(
            slug=f"{n}%",
            revision=n % 3 or None,
            problem="x" * (n % 2),
            reported_at=NOON + timedelta(0, n / 2),
        )
        for n in range(12)
    )


def test_the_answers_are_the_orms():
    objects = prepared.rows(recent)
    columns = prepared.rows(lambda *given: recent(*given).values_list("reported_at", "problem"))
    exist = prepared.exist(lambda *given: {"none": Device.objects.filter(pk=0), "recent": recent(*given)})
    sizes = set()
    for half_s in range(-1, 18):
        for given in (1, ""), (2, ""), (2, "x"):
            now = (NOON + timedelta(seconds=half_s / 2)).astimezone(JST)
            wanted = list(recent(now, *given))
            assert objects(now, *given) == wanted
            assert columns(now, *given) == [(each.reported_at, each.problem) for each in wanted]
            assert exist(now, *given) == {"none": False, "recent": bool(wanted)}
            sizes.add(len(wanted))
    assert sizes == {0, 1, 2}


def test_it_is_built_once_and_asked_each_time():
    built = []

    @prepared.rows
    def of_revision(number):
        built.append(number)
        return Device.objects.filter(revision=number).values_list("slug")

    assert (len(of_revision(1)), of_revision(7)) == (4, [])
    Device.objects.filter(slug="0%").update(revision=7)
    assert (of_revision(7), len(built)) == ([("0%",)], 1)


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs AMAGUMO_TEST_SERVICES=1")
def test_postgresql_keeps_a_plan_unless_it_would_be_for_all_times():
    by_number = prepared.rows(lambda number: Device.objects.filter(revision=number, problem="it's kept"))
    by_time = prepared.rows(lambda now: Device.objects.filter(reported_at=now, problem="it's not kept"))
    for number in range(3):
        assert by_number(number) == by_time(NOON) == []
    with connection.cursor() as cursor:
        cursor.execute("SELECT statement FROM pg_prepared_statements WHERE statement LIKE '%kept%'")
        [(kept,)] = cursor.fetchall()
    assert "'it''s kept'" in kept


def test_an_update_changes_the_rows_that_it_names_and_says_if_there_were_any():
    @prepared.update
    def report(number, now):
        return Device.objects.filter(revision=number), {"revision": F("revision") + 10, "reported_at": now}

    later = NOON + timedelta(days=1)
    assert [report(1, later), report(1, NOON), report(2, later.astimezone(JST))] == [True, False, True]
    changed = Device.objects.filter(reported_at=later).values_list("revision", flat=True)
    assert sorted(changed) == [11] * 4 + [12] * 4


def test_a_function_that_compares_its_arguments_fails_at_once():
    with pytest.raises(TypeError):
        prepared.rows(lambda now: Device.objects.filter(reported_at=min(now, NOON)))(NOON)


def test_a_revision_is_parsed_once_and_a_changed_row_is_seen():
    first = Revision.objects.latest()
    assert Revision.objects.numbered(first.number) is first
    assert first.is_as_saved
    Revision.objects.update(document=first.document | {"sites": {"kanto": {"zh_offset": 1}}})
    assert not Revision.objects.latest().is_as_saved
    Revision.objects.create(number=first.number + 1, **Revision.fields_for(ConstantSet.defaults()))
    assert Revision.objects.latest().number == first.number + 1


def test_objects_come_with_their_relations_and_annotations(django_assert_num_queries):
    [site] = catalogue.choose(["kanto"])
    Absence.objects.create(site=site, kind=Absence.Kind.STOP, start=NOON, reason="mast")
    begun = prepared.rows(
        lambda now: Absence.objects.at(now).select_related("site").defer("reason").annotate(since=F("start"))
    )
    with django_assert_num_queries(1):
        [found] = begun(NOON)
        assert (found.site.slug, found.since, found.kind) == ("kanto", NOON, "stop")
    assert (found.get_deferred_fields(), found.reason) == ({"reason"}, "mast")


@pytest.mark.parametrize(("slugs", "count"), [((), 0), (("1%", "2%"), 2)])
def test_an_empty_choice_finds_nothing(slugs, count):
    def chosen(slugs):
        return Device.objects.filter(slug__in=slugs)

    assert len(prepared.rows(chosen)(slugs)) == count
    exist = prepared.exist(lambda slugs: {"chosen": chosen(slugs), "others": Device.objects.all()})
    assert exist(slugs) == {"chosen": bool(count), "others": True}


def test_a_function_that_reads_the_database_fails_and_does_not_keep_the_first_answer():
    behind = prepared.rows(lambda: Device.objects.filter(revision__lt=Revision.objects.latest().number))
    with pytest.raises(TypeError, match="only once"):
        behind()


def test_answers_are_repeated_only_within_asked_once(django_assert_num_queries):
    slugs = prepared.rows(lambda revision: Device.objects.filter(revision=revision).values_list("slug"))
    with prepared.asked_once(), django_assert_num_queries(2):
        slugs(1).clear()
        assert sorted(slugs(1)) == [("1%",), ("10%",), ("4%",), ("7%",)] != sorted(slugs(2))
    Device.objects.all().delete()
    with prepared.asked_once():
        assert slugs(1) == []
    assert slugs(2) == []
