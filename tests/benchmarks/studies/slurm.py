"""The SLURM recipe of docs/clusters.md, on a SLURM of one node whose jobs reach their time limit mid-study.

It starts its own munged, slurmctld and slurmd on loopback, and ends them. It needs root, Debian's packages
slurm-wlm and munge, dask-jobqueue, and a host name that resolves to loopback.

Run from the project's root: python -m tests.benchmarks.studies.slurm
"""

import argparse
import ipaddress
import os
import secrets
import socket
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

from dask_jobqueue import SLURMCluster

from studies import run_study
from tests.studies.processes import run_index, wait_until
from tests.studies.toy import own_study

CONFIGURATION = """
ClusterName=paretune
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
SlurmUser=root
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
MinJobAge=3600
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=batch Nodes=ALL Default=YES State=UP
"""
SOLVER = """
import time

def solve(instance, parameters, seed, budget):
    with open({calls!r}, "a") as calls:
        print(seed, file=calls)
    time.sleep(5)
    return [(seed % 1000, int(instance.read_text()))]
"""


@contextmanager
def daemon(folder, *command):
    with (folder / f"{command[0]}.log").open("w") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        process.wait()


def output(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.split()


@contextmanager
def slurm(folder):
    host = socket.gethostname().partition(".")[0]
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback, "SLURM would listen on the network"
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, folder=folder))
    (folder / "munge.key").write_bytes(secrets.token_bytes(128))
    (folder / "munge.key").chmod(0o600)
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
    munge = [f"--{option}={folder}/munge.{suffix}" for option, suffix in files.items()]
    with ExitStack() as stack:
        munged = stack.enter_context(daemon(folder, "munged", "--foreground", *munge))
        wait_until((folder / "munge.socket").exists, munged)
        stack.enter_context(daemon(folder, "slurmctld", "-D"))
        slurmd = stack.enter_context(daemon(folder, "slurmd", "-D"))
        wait_until(lambda: output("sinfo", "-h", "-o", "%T") == ["idle"], slurmd, pause=1)
        try:
            yield
        finally:
            output("scancel", "--partition=batch")
            wait_until(lambda: not output("squeue", "-h"), pause=1)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=120, help="of 5 seconds each")
    runs = parser.parse_args().runs
    with tempfile.TemporaryDirectory() as name:
        (folder := Path(name)).chmod(0o755)
        code = SOLVER.format(calls=str(folder / "calls"))
        (home := folder / "study").mkdir()
        study = own_study(home, code, {"mine": ""}, train=0, test=4, runs=runs // 4)
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            slurm(folder),
            SLURMCluster(
                cores=2,
                processes=2,
                memory="4GB",
                walltime="00:01:00",
                queue="batch",
                name="paretune-${SLURM_JOB_ID}",
                job_extra_directives=["--array=1-100%1"],
                scheduler_options=loopback,
                worker_extra_args=["--host 127.0.0.1", "--no-dashboard", "--dashboard-address 127.0.0.1:0"],
                log_directory=name,
            ) as cluster,
        ):
            cluster.scale(jobs=1)
            started = time.monotonic()
            run_study(study, folder / "out", scheduler=cluster.scheduler_address)
            minutes = (time.monotonic() - started) / 60
            jobs = Counter(output("squeue", "-h", "--states=all", "-o", "%T"))
        stored, calls = run_index(folder / "out"), len((folder / "calls").read_text().split())
    failed = sum(result.error is not None for *_, result in stored)
    print(f"{len(stored)} runs in {minutes:.1f} minutes, {failed} failed, {calls - len(stored)} cut short")
    print("Jobs:", dict(jobs))
    assert (len(stored), failed) == (runs, 0)
    assert jobs["TIMEOUT"], "no job reached its time limit"


if __name__ == "__main__":
    main()
