from types import SimpleNamespace

import pytest

from processing.jobs import loops


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_failing_round_is_repeated_and_reported_once_a_minute_and_so_is_its_recovery(monkeypatch, caplog):
    slept_s = []
    monkeypatch.setattr(loops, "time", SimpleNamespace(sleep=slept_s.append, monotonic=lambda: sum(slept_s)))
    outcomes = iter([*[OSError("disk away")] * 30, None, None, ValueError("a bug"), SystemExit()])

    def one_round():
        if error := next(outcomes):
            raise error

    loops.repeat("loop", 1, one_round).join()
    assert [(record.getMessage(), bool(record.exc_info)) for record in caplog.records] == [
        *[("The loop is failing, and keeps trying: disk away", False)] * 2,
        ("The loop works again", False),
        ("The loop is failing, and keeps trying: a bug", True),
    ]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize(("gives_way", "pauses_s"), [(True, [1, 3, 6]), (False, [1, 1, 1])])
def test_slow_rounds_leave_the_processor_to_the_workers(monkeypatch, gives_way, pauses_s):
    slept_s, worked_s, rounds_s = [], [], [0.01, 0.5, 60]
    clock = SimpleNamespace(sleep=slept_s.append, monotonic=lambda: sum(slept_s) + sum(worked_s))
    monkeypatch.setattr(loops, "time", clock)

    def one_round():
        if not rounds_s:
            raise SystemExit
        worked_s.append(rounds_s.pop(0))

    loops.repeat("loop", 1, one_round, gives_way=lambda: gives_way).join()
    assert slept_s == pytest.approx(pauses_s)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnhandledThreadExceptionWarning")
def test_so_do_quick_rounds_that_begin_late(monkeypatch):
    slept_s, late_s = [], [0.01, 0.5, 60, 0, 0]
    clock = SimpleNamespace(
        sleep=slept_s.append, monotonic=lambda: sum(slept_s) + sum(late_s[: len(slept_s)])
    )
    monkeypatch.setattr(loops, "time", clock)

    def one_round():
        if len(slept_s) == len(late_s):
            raise SystemExit

    loops.repeat("loop", 1, one_round, gives_way=lambda: True).join()
    assert slept_s == pytest.approx([1, 1, 3, 6, 1])
