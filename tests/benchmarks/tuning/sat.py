"""Debian's SAT solvers as targets, on generated formulas."""

import os
import select
import signal
import tempfile
import time
from pathlib import Path

import numpy as np

from solvers.space import Parameter, Space

SOLVED = (10, 20)


def switch(name, default, needs=None):
    condition = needs and f'{needs} == "on"'
    return Parameter(name, "categorical", values=("off", "on"), default=default, condition=condition)


def choice(name, values, default):
    return Parameter(name, "categorical", values=tuple(values), default=default)


def whole(name, low, high, default, needs=None):
    condition, log = needs and f'{needs} == "on"', low > 0 and high >= 20 * low
    return Parameter(name, "integer", low=low, high=high, default=default, log=log, condition=condition)


ON = (
    *("arena", "bump", "chronoreusetrail", "compact", "decompose", "deduplicate", "eagersubsume", "elim"),
    *("inprocessing", "lucky", "minimize", "phase", "probe", "reduce", "rephase", "restart", "score"),
    *("shrinkreap", "stabilize", "subsume", "ternary", "transred", "vivify", "walk"),
)
OFF = ("block", "chronoalways", "condition", "cover", "flush", "forcephase", "instantiate", "reverse")
CADICAL = Space(
    (
        *(switch(name, "on") for name in ON),
        *(switch(name, "off") for name in OFF),
        choice("arenatype", "123", "3"),
        choice("chrono", "012", "1"),
        choice("shrink", "0123", "3"),
        choice("target", "012", "1"),
        switch("bumpreason", "on", "bump"),
        switch("restartreusetrail", "on", "restart"),
        switch("stabilizeonly", "off", "stabilize"),
        whole("bumpreasondepth", 1, 3, 1, "bumpreason"),
        whole("eagersubsumelim", 1, 1000, 20, "eagersubsume"),
        whole("elimint", 100, 100_000, 2000, "elim"),
        whole("emagluefast", 3, 1000, 33),
        whole("emaglueslow", 1000, 10**6, 100_000),
        whole("minimizedepth", 1, 1000, 1000, "minimize"),
        whole("probeint", 100, 100_000, 5000, "probe"),
        whole("reduceint", 10, 10_000, 300, "reduce"),
        whole("reducetarget", 10, 100, 75, "reduce"),
        whole("reluctant", 16, 65_536, 1024),
        whole("rephaseint", 30, 100_000, 1000, "rephase"),
        whole("restartint", 1, 1000, 2, "restart"),
        whole("restartmargin", 0, 100, 10, "restart"),
        whole("scorefactor", 500, 1000, 950, "score"),
        whole("stabilizefactor", 101, 1000, 200, "stabilize"),
        whole("stabilizeint", 10, 100_000, 1000, "stabilize"),
        whole("subsumeint", 100, 100_000, 10_000, "subsume"),
    )
)
MINISAT = Space(
    (
        *(switch(name, "on") for name in ("luby", "pre")),
        switch("rnd_init", "off"),
        switch("elim", "on", "pre"),
        switch("asymm", "off", "pre"),
        switch("rcheck", "off", "pre"),
        choice("phase_saving", "012", "2"),
        choice("ccmin_mode", "012", "2"),
        whole("rfirst", 1, 10_000, 100),
        whole("grow", 0, 50, 0, "elim"),
        Parameter("rnd_freq", "real", low=0, high=0.5, default=0),
        Parameter("gc_frac", "real", low=0.01, high=0.9, default=0.2),
        Parameter("rinc", "real", low=1.1, high=4, default=2),
        Parameter("var_decay", "real", low=0.5, high=0.999, default=0.95),
        Parameter("cla_decay", "real", low=0.5, high=0.9999, default=0.999),
    )
)


def random_3sat(rng, variables=120):
    """At the threshold, where about half of the formulas can be satisfied."""
    picks = [rng.choice(variables, 3, replace=False) + 1 for _ in range(round(4.26 * variables))]
    return variables, (np.array(picks) * rng.choice([-1, 1], (len(picks), 3))).tolist()


def colouring(rng, nodes=52, colours=4, degree=8.6):
    """Whether a random graph can be coloured, also near the threshold."""
    literals = np.arange(1, nodes * colours + 1).reshape(nodes, colours)
    edges = [rng.choice(nodes, 2, replace=False) for _ in range(round(degree * nodes / 2))]
    clashes = [clause for edge in edges for clause in (-literals[edge].T).tolist()]
    return literals.size, literals.tolist() + clashes


class Formulas:
    """A solver on `count` formulas. The score is its CPU time in milliseconds, at most `LIMIT`."""

    LIMIT = 60
    goal = "mean"

    def __init__(self, count, seed):
        self._folder, rng = tempfile.TemporaryDirectory(), np.random.default_rng(seed)
        self.instances = [Path(self._folder.name, f"{number}.cnf") for number in range(count)]
        for path in self.instances:
            variables, clauses = self.formula(rng)
            lines = (" ".join(map(str, clause)) + " 0\n" for clause in clauses)
            path.write_text(f"p cnf {variables} {len(clauses)}\n{''.join(lines)}")

    def score(self, parameters, instance, seed, bound=None):
        command = [*self.command(parameters, seed % 10**9 + 1), str(self.instances[instance])]
        return _milliseconds(command, bound or self.LIMIT)


class Cadical(Formulas):
    space, formula = CADICAL, staticmethod(random_3sat)

    def command(self, parameters, seed):
        options = (f"--{name}={({'off': 0, 'on': 1}).get(v, v)}" for name, v in parameters.items())
        return ["cadical", "-q", "-n", f"--seed={seed}", *options]


class Minisat(Formulas):
    space, formula = MINISAT, staticmethod(colouring)

    def command(self, parameters, seed):
        forms = {"on": "-{}", "off": "-no-{}"}
        options = (forms.get(v, "-{}={}").format(name.replace("_", "-"), v) for name, v in parameters.items())
        return ["minisat", "-verb=0", f"-rnd-seed={seed}", *options]


def _milliseconds(command, bound):
    """The CPU time of a command, which is stopped at `bound`. Needs Linux."""
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    child = os.posix_spawnp(command[0], command, {"PATH": os.environ["PATH"]}, file_actions=quiet)
    ended, clock = os.pidfd_open(child), (~child << 3) | 2  # as clock_getcpuclockid gives it
    while (left := bound / 1000 - time.clock_gettime(clock)) > 0:
        if select.select([ended], [], [], left)[0]:
            break
    else:
        os.kill(child, signal.SIGKILL)
    _, status, usage = os.wait4(child, 0)
    os.close(ended)
    if os.waitstatus_to_exitcode(status) not in (*SOLVED, -signal.SIGKILL):
        raise RuntimeError(f"{' '.join(command)} ended with status {status}")
    return min(1000 * (usage.ru_utime + usage.ru_stime), bound)
