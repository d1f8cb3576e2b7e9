import signal
import subprocess
import sys
import time

import pytest

import studies
from studies.cli import main


def exit_status(*arguments):
    with pytest.raises(SystemExit) as ending:
        main([str(argument) for argument in arguments])
    return ending.value.code


def test_help_loads_nothing_heavy():
    code = "import sys, studies.cli; print(sorted({'numpy', 'pydantic', 'rich'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


@pytest.mark.parametrize("command", ["run", "solve", "assess"])
def test_a_missing_argument_is_named(capsys, command):
    assert exit_status(command) == 2
    assert "Missing argument" in capsys.readouterr().err


def test_every_public_name_exists_and_is_documented():
    assert [name for name in studies.__all__ if not getattr(studies, name).__doc__] == []


@pytest.mark.parametrize("command", [["status"], ["report"], ["export"], ["run", "quik", "--out"], ["init"]])
def test_bad_input_is_one_error_and_status_2(tmp_path, capsys, command):
    assert exit_status(*command, tmp_path) == 2
    output, errors = capsys.readouterr()
    assert (output, errors[:7], errors.count("\n")) == ("", "Error: ", 1)
    assert list(tmp_path.iterdir()) == []


def test_a_failure_is_status_1(tmp_path, capsys):
    (tmp_path / "runs.sqlite").write_text("scribbled over " * 20)
    assert exit_status("status", tmp_path) == 1
    assert "damaged" in capsys.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_meets_a_finaliser_still_ends_the_command(monkeypatch, capsys, number):
    class Doomed:
        def __del__(self):
            signal.raise_signal(number)

    def work(folder, **options):
        Doomed()
        time.sleep(30)

    monkeypatch.setattr("studies.pipeline.reporting.report_study", work)
    assert exit_status("report", "anywhere") == 128 + number
    assert "Traceback" not in capsys.readouterr().err


HALF_MADE = """
import signal, studies.cli

class Archive:
    def __init__(self):
        signal.raise_signal({})
        self.file = None

    def __del__(self):
        self.file

studies.cli.app.command("open")(lambda: Archive())
studies.cli.main(["open"])
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_object_that_a_signal_left_half_made_prints_no_traceback(number):
    done = subprocess.run(
        [sys.executable, "-c", HALF_MADE.format(int(number))], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr.strip()) == (128 + number, "")
