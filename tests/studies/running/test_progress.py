from types import SimpleNamespace

from studies.running import progress


def test_a_log_gets_ever_fewer_lines_with_the_time_left_by_work_and_not_by_runs(monkeypatch, capsys):
    clock = SimpleNamespace(now=0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    with progress.Progress("Tuning", done=5, total=100, work=610) as meter:
        for _ in range(20):
            clock.now += 1
            meter.advance(1, work=1)
    assert capsys.readouterr().err.splitlines() == [
        "Tuning: 15 of 100 runs, about 10 minutes left",
        "Tuning: 25 of 100 runs, about 9.8 minutes left",
        "Tuning: 25 runs, done in 20 seconds",
    ]
