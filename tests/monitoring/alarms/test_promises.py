"""What docs/duty/alarms.md promises of every alarm."""

from datetime import timedelta

import pytest
from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from constants.errors import BadInput
from monitoring.alarms import jobs, windows
from monitoring.alarms.models import Alarm, Event, Window
from monitoring.alarms.readings import Condition, Kind, Level, Reading, Subject
from monitoring.devices import inventory
from tests.callers import audit_rows
from tests.monitoring.alarms.bench import Bench, history, listed, on, sounding

SWITCH, RELAY, DISK = on("switch"), on("relay"), on("relay", "disk_full", "/data")


def open_window(bench, subject, minutes, starts_in=0):
    start = bench.now + timedelta(minutes=starts_in)
    end = start + timedelta(minutes=minutes)
    return windows.add(subject, start, end, "new disks", author="aoki", now=bench.now)


def test_one_alarm_however_often_it_is_seen(bench):
    for percent in range(91, 99):
        bench.see(DISK, "warning", text=f"{percent}%")
    assert (Alarm.objects.get().text, history()) == ("98%", ["raised"])


def test_two_readings_of_one_condition_make_one_alarm_at_the_graver_level(bench):
    bench.checks["other"] = lambda now: [Reading(DISK, Level.CRITICAL), Reading(DISK, Level.OK)]
    bench.see(DISK, "warning")
    assert Alarm.objects.get().level == "critical"


def test_raising_needs_its_delay_without_a_break(bench):
    for level, wait_s in ("critical", 58), ("ok", 1), ("critical", 59):
        bench.see(RELAY, level, delay=60)
        bench.wait(wait_s)
        assert listed() == []
    bench.wait(1)
    assert sounding() == ["device/relay/unreachable"]


def test_a_blip_leaves_no_row(bench):
    bench.see(RELAY, "critical", delay=60)
    bench.see(RELAY, "ok")
    assert not Alarm.objects.exists()


def test_gaps_in_the_measurements_do_not_put_off_an_alarm(bench):
    for level in ["critical", "unknown"] * 4:
        bench.see(RELAY, level, delay=5)
    assert sounding()


def test_clearing_needs_its_margin_and_then_its_time(bench):
    bench.see(DISK, "warning")
    bench.see(DISK, "margin", margin=30)
    bench.wait(3600)
    bench.see(DISK, "ok", margin=30)
    bench.wait(29)
    assert history() == ["raised"]
    bench.wait(1)
    assert history() == ["raised", "cleared"]


def test_the_margin_raises_nothing(bench):
    bench.see(DISK, "margin")
    assert not Alarm.objects.exists()


def test_acknowledging_silences_records_who_and_does_not_clear(bench):
    bench.see(RELAY, "critical")
    bench.acknowledge()
    bench.wait(3600)
    alarm = Alarm.objects.active().get()
    assert (sounding(), alarm.acknowledged_by) == ([], "sato")
    assert audit_rows() == [("sato", "alarm.acknowledge", "device/relay/unreachable (critical)")]
    bench.see(RELAY, "ok")
    assert (listed(), history()) == ([], ["raised", "acknowledged", "cleared"])


def test_getting_worse_sounds_again_and_easing_does_not(bench):
    bench.see(DISK, "warning")
    bench.acknowledge()
    bench.see(DISK, "critical")
    assert sounding()
    assert Alarm.objects.get().acknowledged_by == ""
    bench.acknowledge()
    bench.see(DISK, "warning")
    assert (sounding(), history()[-1]) == ([], "eased")


@pytest.mark.parametrize("meanwhile", [["critical"], ["ok", "warning"], ["critical", "ok"]])
def test_an_acknowledgement_does_not_cover_what_its_author_had_not_seen(bench, meanwhile):
    bench.see(DISK, "warning")
    seen = bench.look()
    for level in meanwhile:
        bench.see(DISK, level)
    assert bench.acknowledge(seen) == [Alarm.objects.get(unseen=True)]
    assert audit_rows() == []


def test_an_alarm_that_cleared_unseen_stays_listed_until_acknowledged(bench):
    bench.see(RELAY, "critical")
    bench.see(RELAY, "ok")
    bench.wait(86400)
    assert (listed(), sounding()) == (["device/relay/unreachable"], [])
    bench.acknowledge()
    assert listed() == []


def test_what_comes_back_unseen_is_the_same_alarm_and_counts_its_times(bench):
    for level in "critical", "ok", "critical":
        bench.see(RELAY, level)
    assert Alarm.objects.sounding().get().times == 2


def test_only_the_dead_switch_sounds_even_if_it_is_the_slowest_to_be_raised(bench):
    for number in range(20):
        bench.put(on(f"d{number}"), "critical", behind=(SWITCH,))
        bench.put(on(f"d{number}", "process_down"), "critical", behind=(on(f"d{number}"),))
    bench.see(SWITCH, "critical", delay=10)
    assert sounding() == []
    bench.wait(10)
    assert (sounding(), len(listed())) == (["device/switch/unreachable"], 41)
    assert Alarm.objects.get(slug="switch").effects.count() == 40


def test_after_its_cause_what_recovers_goes_quietly_and_what_does_not_sounds(bench):
    for slug in "recovers", "broken":
        bench.put(on(slug), "critical", behind=(SWITCH,))
    bench.see(SWITCH, "critical")
    bench.acknowledge()
    bench.see(SWITCH, "ok")
    bench.wait(20)
    bench.see(on("recovers"), "ok", behind=(SWITCH,))
    assert (sounding(), listed()) == ([], ["device/broken/unreachable"])
    bench.wait(10)
    assert sounding() == ["device/broken/unreachable"]


@pytest.mark.parametrize("was_raised_before", [False, True])
def test_what_was_still_in_its_delay_when_its_cause_ended_has_its_grace_too(bench, was_raised_before):
    if was_raised_before:
        bench.see(RELAY, "critical")
        bench.see(RELAY, "ok")
    bench.put(RELAY, "critical", delay=60, behind=(SWITCH,))
    bench.see(SWITCH, "critical")
    bench.wait(50)
    bench.see(SWITCH, "ok")
    bench.wait(55)
    assert sounding() == []
    bench.wait(5)
    assert sounding() == ["device/relay/unreachable"]


def test_a_flicker_of_a_cause_does_not_end_the_grace_after_it(bench):
    bench.put(RELAY, "critical", behind=(SWITCH,))
    bench.see(SWITCH, "critical")
    bench.acknowledge()
    bench.see(SWITCH, "ok")
    bench.see(SWITCH, "critical", delay=60)
    bench.see(SWITCH, "ok")
    assert sounding() == []
    bench.wait(30)
    assert sounding() == ["device/relay/unreachable"]


def test_a_cause_that_comes_to_nothing_hides_nothing(bench):
    bench.put(RELAY, "critical", behind=(SWITCH,))
    bench.see(SWITCH, "critical", delay=60)
    bench.see(SWITCH, "ok")
    assert sounding() == ["device/relay/unreachable"]


def test_an_old_acknowledged_cause_does_not_hide_a_new_fault(bench):
    bench.see(SWITCH, "critical")
    bench.acknowledge()
    bench.wait(86400)
    bench.see(RELAY, "critical", behind=(SWITCH,))
    assert sounding() == ["device/relay/unreachable"]


def test_a_warning_that_hides_a_critical_alarm_turns_critical_and_sounds_again(bench):
    bench.see(SWITCH, "warning")
    bench.acknowledge()
    bench.see(RELAY, "critical", behind=(SWITCH,))
    bench.wait(2)
    assert [(str(each), each.level) for each in Alarm.objects.sounding()] == [
        ("device/switch/unreachable", "critical")
    ]
    bench.see(RELAY, "ok")
    bench.wait(2)
    assert Alarm.objects.active().get().level == "warning"


def test_a_critical_alarm_that_has_sounded_does_not_worsen_a_later_warning(bench):
    bench.see(RELAY, "critical", behind=(SWITCH,))
    bench.see(SWITCH, "warning")
    bench.wait(2)
    assert "worsened" not in history()


def test_alarms_that_explain_each_other_both_sound(bench):
    bench.put(RELAY, "critical", behind=(SWITCH, RELAY))
    bench.see(SWITCH, "critical", behind=(RELAY,))
    assert len(sounding()) == 2


def test_a_fault_that_starts_inside_a_window_and_outlasts_it_sounds(bench):
    open_window(bench, RELAY.subject, 60)
    bench.put(SWITCH, "critical")
    bench.see(RELAY, "critical")
    bench.wait(3598)
    assert (sounding(), len(listed())) == (["device/switch/unreachable"], 2)
    bench.wait(1)
    assert (len(sounding()), history()[-1]) == (2, "released")


def test_a_fault_that_was_acknowledged_before_a_window_sounds_after_it(bench):
    bench.see(RELAY, "critical")
    bench.acknowledge()
    window = open_window(bench, None, 60)
    bench.wait(60)
    windows.end(str(window.pk), author="aoki", now=bench.now)
    bench.wait(1)
    assert sounding()
    assert [action for _, action, _ in audit_rows()][1:] == ["window.add", "window.end"]


def test_a_fault_that_ends_inside_its_window_needs_nobody(bench):
    open_window(bench, RELAY.subject, 1)
    bench.see(RELAY, "critical")
    bench.see(RELAY, "ok", margin=90)
    for _ in range(3):
        bench.wait(30)
    assert (listed(), Event.objects.filter(to_announce=True).count()) == ([], 0)


@pytest.mark.parametrize("named", [0, 1], ids=["site", "radar"])
def test_a_window_covers_a_site_and_its_radar_but_not_the_server_that_processes_it(bench, named):
    for slug, kind in ("dish", "radar"), ("server", "primary"):
        inventory.save(slug, {"kind": kind, "sites": ["kanto"]}, author="test")
    pair = [Condition(Subject(Kind.SITE, "kanto"), "silent"), on("dish")]
    open_window(bench, pair[named].subject, 60)
    for condition in *pair, on("server"):
        bench.see(condition, "critical")
    assert sounding() == ["device/server/unreachable"]


def test_a_window_that_is_still_to_come_silences_nothing(bench):
    open_window(bench, RELAY.subject, 60, starts_in=10)
    bench.see(RELAY, "critical")
    assert sounding()


@pytest.mark.parametrize(("minutes", "cause"), [(0, "must end"), (-5, "must end"), (32 * 1440, "31 days")])
def test_a_window_must_end_and_soon(bench, minutes, cause):
    with pytest.raises(BadInput, match=cause):
        open_window(bench, None, minutes)


def test_unknown_neither_raises_nor_clears_and_is_kept_in_sight(bench):
    bench.see(RELAY, "critical")
    bench.put(DISK, "unknown")
    bench.see(RELAY, "unknown")
    bench.wait(86400)
    assert (listed(), Alarm.objects.unmeasured().count()) == (sounding(), 2)
    assert history() == ["raised"]


def test_a_check_that_fails_is_an_alarm_and_leaves_its_own_standing(bench):
    bench.see(RELAY, "critical")
    working, bench.checks["bench"] = bench.checks["bench"], lambda now: 1 / 0
    bench.checks["other"] = lambda now: [Reading(SWITCH, Level.WARNING)]
    bench.wait(1)
    assert sounding() == [
        "device/relay/unreachable",
        "device/switch/unreachable",
        "station/check_failing/bench",
    ]
    assert "ZeroDivisionError" in Alarm.objects.get(name="check_failing").text
    assert Alarm.objects.unmeasured().get().slug == "relay"
    bench.checks["bench"] = working
    bench.wait(1)
    assert (len(sounding()), Alarm.objects.unmeasured().count()) == (2, 0)


def test_the_alarm_of_a_removed_device_is_retired(bench):
    bench.see(RELAY, "critical")
    bench.acknowledge()
    bench.readings.clear()
    bench.wait(1)
    assert (listed(), history()[-1]) == ([], "retired")


def test_a_clock_that_is_set_back_does_not_stretch_a_delay(bench):
    bench.see(RELAY, "critical", delay=10)
    bench.wait(-3600)
    bench.wait(10)
    assert sounding()


def test_what_no_database_takes_and_a_mistake_in_the_wording_hide_no_alarm(bench):
    values = {"a": float("nan"), "b": "\0\ud800"}
    reading = Reading(on("relay", item="\0" + "x" * 500), Level.WARNING, "%(absent)s", values)
    bench.checks["other"] = lambda now: [reading]
    bench.wait(1)
    bench.wait(1)
    assert Alarm.objects.sounding().get().values == {"a": "nan", "b": "\ufffd\ufffd"}
    assert Alarm.objects.get().text == "%(absent)s"


def test_old_history_is_forgotten_and_an_old_open_alarm_is_not(bench):
    open_window(bench, SWITCH.subject, 1)
    bench.put(DISK, "warning")
    bench.see(RELAY, "critical")
    bench.acknowledge()
    bench.see(RELAY, "ok")
    jobs.forget(bench.now + timedelta(days=399))
    assert (Alarm.objects.count(), Window.objects.count()) == (2, 1)
    jobs.forget(bench.now + timedelta(days=401))
    assert (Alarm.objects.get().name, history(), Window.objects.count()) == ("disk_full", [], 0)


STEPS = st.tuples(st.sampled_from([SWITCH, RELAY]), st.sampled_from([*Level, "acknowledge", "window"]))


@settings(max_examples=30, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STEPS, max_size=12))
def test_whatever_came_before_a_new_lasting_fault_sounds(db, steps):
    with transaction.atomic():
        bench, options = Bench(), {"delay": 1, "margin": 1, "behind": (SWITCH,)}
        for condition, step in steps:
            if step == "acknowledge":
                bench.acknowledge()
            elif step == "window":
                open_window(bench, condition.subject, 1)
            else:
                bench.see(condition, step, **options)
                bench.wait(1)
        bench.put(SWITCH, "ok")
        for level in "ok", "critical":
            bench.see(RELAY, level, **options)
            bench.wait(1)
        bench.wait(60)
        assert sounding() == ["device/relay/unreachable"]
        transaction.set_rollback(True)
