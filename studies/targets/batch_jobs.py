"""Waiting for the job that a target runner has submitted to a batch system."""

import re
import time
from pathlib import Path

from studies.model.errors import RunFailed
from studies.model.runs import MACHINE, TIMEOUT
from studies.targets.process import Process

POLL_SECONDS = 2
QUERY_SECONDS = 600

# The command that asks after a job, and what it prints while the job is there. If it fails, the job is gone.
QUERIES = {
    "sge": (("qstat", "-j", "{}"), ""),
    "pbs": (("qstat", "{}"), ""),
    "torque": (("qstat", "{}"), r"\A(?![\s\S]*{}.*\sC\s)"),
    "slurm": (("squeue", "-j", "{}", "--noheader"), r"(?<!\d){}(?!\d)"),
    "htcondor": (("condor_q", "{}"), r"ID:\s{}"),
}


def wait_for_job(system: str, job: str, folder: Path, timeout: float | None) -> None:
    """Return once the job has left the queue. RunFailed after `timeout` seconds."""
    words, pattern = QUERIES[system]
    started = time.monotonic()
    while True:
        try:
            with Process([word.replace("{}", job) for word in words], folder=folder) as query:
                output = query.finish(QUERY_SECONDS).output
        except RunFailed as error:
            if error.failure in (MACHINE, TIMEOUT):
                raise
            return
        if not re.search(pattern.replace("{}", re.escape(job)), output):
            return
        if timeout is not None and time.monotonic() - started > timeout:
            raise RunFailed(f"timed out after {timeout:g} s, waiting for the job {job}", TIMEOUT)
        time.sleep(POLL_SECONDS)
