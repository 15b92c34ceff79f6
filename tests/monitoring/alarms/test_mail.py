"""Announcing by mail, against a real SMTP server."""

from datetime import timedelta

import pytest

from constants import secret_store
from constants.declarations import DECLARED
from constants.errors import BadInput
from monitoring.alarms import delivery, jobs, mail, outbox
from monitoring.alarms.models import Alarm, Letter
from monitoring.health import station_checks
from tests import smtp
from tests.callers import audit_rows, caller
from tests.constants.edits import edit
from tests.monitoring.alarms.bench import AWKWARD, on, sounding
from tests.smtp import MailServer

RELAY, DUTY, CHIEF = on("relay"), "duty@example.org", "chief@example.org"


@pytest.fixture
def bench(bench):
    edit({"station/station_alarm_recipients": [DUTY, CHIEF], "station/station_mail_language": "en"})
    bench.after_each_round = jobs.tell
    return bench


@pytest.fixture
def server(bench):
    with MailServer() as server:
        server.adopt()
        yield server


def subjects(server):
    return [each["Subject"].removeprefix("Amagumo: ") for each in server.mails]


def letters():
    return [
        each.removeprefix("Amagumo: ")
        for each in Letter.objects.order_by("pk").values_list("subject", flat=True)
    ]


@pytest.mark.shows_effect_of("station_alarm_recipients", "station_mail_server", "station_mail_sender")
def test_raising_worsening_and_clearing_are_each_mailed_once(bench, server):
    for level in "warning", "critical", "ok":
        bench.see(RELAY, level)
        bench.wait(20)
        bench.acknowledge()
    assert subjects(server) == [
        "[Warning] relay: It is down.",
        "[Critical] relay: It is down.",
        "[Cleared] relay: It answers again.",
    ]
    first = server.mails[0]
    assert (first["From"], first.delivered_to) == (smtp.SENDER, [DUTY, CHIEF])
    assert "2024-07-01 21:00:01 JST" in first.get_content()


@pytest.mark.shows_effect_of("station_mail_language")
def test_mail_is_in_the_language_that_is_set(bench, server):
    edit({"station/station_mail_language": "ja"})
    bench.see(RELAY, "critical")
    assert subjects(server) == ["[重大] relay: It is down."]


def test_what_happens_together_is_one_mail_without_what_a_cause_explains(bench, server):
    bench.put(on("behind"), "critical", behind=(RELAY,))
    bench.put(on("disk"), "warning")
    bench.see(RELAY, "critical")
    assert subjects(server) == ["(+1) [Critical] relay: It is down."]
    assert "disk" in server.mails[0].get_content()
    assert "behind" not in server.mails[0].get_content()


def test_awkward_names_stay_text(bench, server):
    bench.see(RELAY, "critical", text=AWKWARD)
    outbox.post_mail([DUTY], AWKWARD, AWKWARD, bench.now)
    bench.wait(1)
    alarm, other = server.mails
    assert alarm["Subject"].endswith(AWKWARD.replace("\r\n", "\ufffd\ufffd"))
    assert other["Subject"] == AWKWARD.replace("\r\n", " ")
    assert other.get_content() == AWKWARD
    assert len(alarm.get_content().splitlines()) == 5  # the alarm, its time, its advice and two links
    for each in server.mails:
        assert (each["Bcc"], each.get_content_type()) == (None, "text/plain")
        assert set(each.delivered_to) <= {DUTY, CHIEF}


def test_a_change_is_stored_first_and_mailed_when_the_server_is_back(bench):
    server = MailServer()
    server.adopt()
    bench.checks["announcements"] = station_checks.announcements
    bench.see(RELAY, "critical")
    for _ in range(3):
        bench.wait(20)
    assert sounding() == ["device/relay/unreachable", "station/announcing_fails/mail"]
    assert "refused" in caller("viewer session").get("/station/alarms/outbox/").text
    with server:
        for _ in range(4):
            bench.wait(300)
    assert subjects(server).count("[Critical] relay: It is down.") == 1
    assert sounding() == ["device/relay/unreachable"]


def test_a_crash_while_sending_loses_nothing(bench, server, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(mail, "send", None)
        with pytest.raises(TypeError):
            bench.see(RELAY, "critical")
    assert Letter.objects.get().sent_at is None
    bench.wait(120)
    assert len(server.mails) == 1


def test_only_a_recipient_that_was_put_off_gets_it_later(bench, server):
    server.refusals[CHIEF] = "451 Try later"
    bench.see(RELAY, "critical")
    server.refusals.clear()
    bench.wait(10)
    assert [each.delivered_to for each in server.mails] == [[DUTY], [CHIEF]]


def test_a_mistyped_recipient_costs_the_others_nothing_and_is_an_alarm(bench, server):
    server.refusals[CHIEF] = "550 No such user"
    bench.checks["announcements"] = station_checks.announcements
    bench.see(RELAY, "critical")
    letter = Letter.objects.get()
    assert (letter.due_at, letter.failure) == (None, f"{CHIEF}: 550 No such user")
    for _ in range(5):
        bench.wait(30)
    assert "station/announcing_fails/mail" in sounding()
    assert [each.delivered_to for each in server.mails] == [[DUTY], [DUTY]]


def test_a_letter_is_given_up_after_a_day_and_forgotten_after_a_month(bench):
    bench.see(RELAY, "critical")
    assert "must both be set" in Letter.objects.exclude(due_at=None).get().failure
    bench.wait(86400)
    assert Letter.objects.get().due_at is None
    jobs.forget(bench.now + timedelta(days=30))
    assert not Letter.objects.exists()


@pytest.mark.parametrize("acknowledges", [False, True])
def test_flapping_floods_nobody_and_the_last_word_is_true(bench, acknowledges):
    for level in ["critical", "ok"] * 30:
        bench.put(RELAY, level)
        bench.wait(60)
        assert level == "ok" or letters()[-1].startswith("[Critical]")
        if acknowledges:
            bench.acknowledge()
    bench.wait(1800)
    assert len(letters()) <= 8
    assert letters()[-1].startswith("[Cleared]")


def test_a_flapping_warning_that_turns_critical_is_told_at_once(bench):
    for level in [*["warning", "ok"] * 5, "critical"]:
        bench.put(RELAY, level)
        bench.wait(20)
    assert letters()[-1].startswith("[Critical]")


def test_a_storm_of_different_alarms_is_gathered_and_none_is_lost(bench):
    for number in range(40):
        bench.put(on(f"d{number}"), "critical")
        bench.wait(15)
    bench.wait(300)
    assert len(letters()) <= 22
    assert "".join(Letter.objects.values_list("body", flat=True)).count("[Critical]") == 40


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_it_signs_in_over_tls_and_only_to_a_server_that_it_trusts(
    bench, scheme, tmp_path, monkeypatch, caplog
):
    def failure_with(password):
        secret_store.put(mail.SERVER_KEY, server.url, password, author="aoki")
        bench.wait(300)
        return Letter.objects.get().failure

    with MailServer(scheme, certificate := smtp.certificate(tmp_path)) as server:
        server.adopt()
        bench.see(RELAY, "critical")
        assert "needs a stored password" in Letter.objects.get().failure
        assert "certificate verify failed" in failure_with(smtp.PASSWORD)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert "does not accept" in failure_with("mistyped")
        assert (failure_with(smtp.PASSWORD), len(server.mails)) == ("", 1)
    assert not any(smtp.PASSWORD in each.getMessage() for each in caplog.records if each.name != "mail.log")


def test_a_server_without_starttls_gets_nothing(bench, server):
    edit({"station/station_mail_server": server.url.replace("+plain", "")})
    bench.see(RELAY, "critical")
    assert (server.mails, "STARTTLS" in Letter.objects.get().failure) == ([], True)
    assert "smtp+plain://" in Letter.objects.get().failure


def test_the_test_button_sends_a_mail_or_says_what_is_missing(bench, server):
    admin = caller("admin session")
    assert admin.post("/station/alarms/outbox/", {"action": "test"}).status_code == 302
    delivery.send_due(Letter.objects.get().created_at)
    assert (subjects(server), audit_rows()[-1][:2]) == (["Test"], ("admin", "alarm.test"))
    edit({"station/station_alarm_recipients": ""})
    assert (
        "neither station_alarm_recipients" in admin.post("/station/alarms/outbox/", {"action": "test"}).text
    )
    assert not Alarm.objects.exists()


@pytest.mark.parametrize("typed", ["a@x.jp b@x.jp", "a@x.jp,\r\nb@x.jp;", "ａ＠x.jp、\u3000b@x.jp a@x.jp"])
def test_recipients_are_read_as_people_type_them(typed):
    assert DECLARED["station_alarm_recipients"].clean(typed) == ["a@x.jp", "b@x.jp"]


@pytest.mark.parametrize(
    "typed", ["a", "a@", "Sato <a@x.jp>", "雨@x.jp", ["a@x.jp\nBcc: b@x.jp"], "a@x " * 101]
)
def test_what_is_no_list_of_recipients_is_refused(typed):
    with pytest.raises(BadInput, match="station_alarm_recipients"):
        DECLARED["station_alarm_recipients"].clean(typed)
