"""Built-in solvers, `assess` and `solve`, in processes that lack what Python lacks on Windows."""

import os
import subprocess
import sys

from tests.studies.toy import own_study, study_file

ONE_SOLVER = '[[solvers]]\nname = "dnsga2-ws"\nranges = { population = [4, 12] }'
# The libraries know Windows by its name, so the names are hidden from paretune's own code alone.
SITE = """
import builtins, os, signal, sys, time, types

OURS = ("paretune", "instances", "solvers", "indicators", "tuner", "studies")
MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}
NAMES = {
    "os": "fork register_at_fork killpg getpgid getpgrp setpgid setsid getsid wait wait3 wait4 waitid "
    "WNOHANG sched_getaffinity getloadavg getuid geteuid uname sysconf nice mkfifo lockf fchmod chown "
    "statvfs O_DIRECTORY O_NONBLOCK",
    "signal": "SIGKILL SIGHUP SIGALRM SIGCHLD SIGPIPE SIGQUIT SIGUSR1 SIGBUS SIGSTOP alarm setitimer pause "
    "pthread_kill pthread_sigmask",
    "time": "clock_gettime tzset",
}
thread_time, real_import = time.thread_time, builtins.__import__
time.thread_time = lambda: thread_time() * 64 // 1 / 64

def as_on_windows(name, scope=None, *arguments, **options):
    if str((scope or {}).get("__name__")).partition(".")[0] not in OURS:
        return real_import(name, scope, *arguments, **options)
    if name in MODULES:
        raise ModuleNotFoundError(name)
    if name not in NAMES:
        return real_import(name, scope, *arguments, **options)
    kept = {key: value for key, value in vars(sys.modules[name]).items() if key not in NAMES[name].split()}
    return types.SimpleNamespace(**kept)

builtins.__import__ = as_on_windows
"""
COMMANDS = """
import functools, sys
from studies.cli import main
from studies.report import writer

writer.write_report = functools.partial(writer.write_report, figures=False)
for line in sys.argv[1:]:
    try:
        main(line.split())
    except SystemExit as stop:
        print("status", stop.code)
"""


def test_the_commands_need_nothing_that_windows_lacks(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(SITE)
    (own := tmp_path / "own").mkdir()
    own_study(own, "def solve(instance, parameters, seed, budget): ...", {"mine": ""}, train=0)
    study_file(tmp_path, solvers=ONE_SOLVER, budget="seconds = 0.005", test=1, tune=6)
    (tmp_path / "jobs.csv").write_text("name,processing,due\nŁódź,3,4\nb,2,9\n", "utf-8")
    (tmp_path / "fronts.csv").write_text("solver,instance,run,f1,f2\na,i,1,1,2\nb,i,1,2,1\n")
    commands = [
        "run study.toml --out out --workers 1",
        "status out",
        "solve jobs.csv --solver dnsga2-ws --seconds 0.005",
        "assess fronts.csv --out assessed",
        "run own/study.toml --out other",
    ]
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-c", COMMANDS, *commands],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
    )
    statuses = [line[7:] for line in done.stdout.splitlines() if line.startswith("status ")]
    assert statuses == ["0", "0", "0", "0", "2"], done.stderr
    assert "failed" not in done.stderr
    assert "Traceback" not in done.stderr
    assert "need process groups, which Windows lacks" in done.stderr
