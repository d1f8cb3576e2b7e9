import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from studies import InputError, StudyError
from studies.model.configs import Config
from studies.model.documents import MANIFEST, PLAN, SEED, Compared, Comparison, Manifest
from studies.model.files import PARTIAL_SUFFIX
from studies.model.fronts import Fronts, pack, unpack
from studies.model.runs import RunKey, RunResult, StoredRun
from studies.storage.folder import read_folder, write_folder
from studies.storage.locks import is_running
from tests.studies.toy import change_store, contents, stored_runs


def make_run(number, size=20):
    points = np.random.default_rng(number).integers(0, 2**60, (50, 2))
    key = RunKey("compare", "a", size, "", "jobs", number)
    return StoredRun(key, "nsga2", {"rate": 0.1}, number, RunResult(pack(Fronts(points)), evaluations=5))


@pytest.fixture
def folder(tmp_path):
    with write_folder(tmp_path / "odd ?#% name") as store:
        store.add(make_run(number) for number in range(40))
    return tmp_path / "odd ?#% name"


def test_a_group_named_like_a_number_is_not_that_size(folder):
    with write_folder(folder) as store:
        store.add([make_run(1, size="20")])
        assert store.runs("compare", "a", "20") == [make_run(1, size="20")]


def test_a_batch_that_is_cut_short_stores_nothing(folder):
    def batch():
        yield make_run(100)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), write_folder(folder) as store:
        store.add(batch())
    assert len(stored_runs(folder)) == 40


def test_a_reader_recovers_from_a_writer_that_was_killed_in_mid_write(folder):
    before = stored_runs(folder)
    writer = (
        "import os, sqlite3; db = sqlite3.connect('runs.sqlite'); db.execute('PRAGMA cache_size = 1');"
        "db.execute('UPDATE fronts SET packed = zeroblob(9000)'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", writer], cwd=folder, check=True)
    assert (folder / "runs.sqlite-journal").exists()
    assert stored_runs(folder) == before


def test_one_writer_at_a_time(folder):
    with write_folder(folder):
        assert is_running(folder)
        with pytest.raises(StudyError, match="in use"), write_folder(folder):
            pass
    assert not is_running(folder)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"not a database" * 100,
        lambda data: data[:-8192] + b"\xff" * 4096 + data[-4096:],
    ],
)
def test_a_damaged_store_is_refused_and_left_alone(folder, damage):
    path = folder / "runs.sqlite"
    path.write_bytes(damage(path.read_bytes()))
    before = contents(folder)
    with pytest.raises(StudyError, match=r"runs\.sqlite is damaged"), write_folder(folder):
        pass
    assert contents(folder) == before


def test_a_store_emptied_beside_its_results_is_damaged_and_not_new(folder):
    (folder / "runs.sqlite").write_bytes(b"")
    (folder / "results.csv").write_text("precious")
    for opener in (read_folder, write_folder):
        with pytest.raises(StudyError, match="damaged"), opener(folder):
            pass


def test_garbled_text_is_damage(folder):
    path = folder / "runs.sqlite"
    path.write_bytes(path.read_bytes().replace(b'"rate"', b'"r\xffte"'))
    with pytest.raises(StudyError, match="garbled"), read_folder(folder) as store:
        store.runs("compare", "a", 20)


def test_a_damaged_lock_is_not_blamed_on_the_store(folder):
    (folder / ".lock").write_bytes(b"x" * 5000)
    assert not is_running(folder)
    with pytest.raises(StudyError, match=r"\.lock is damaged\. Delete it"), write_folder(folder):
        pass


def test_a_folder_below_a_file_is_bad_input(folder):
    with pytest.raises(InputError, match="is a file"), write_folder(folder / "runs.sqlite" / "out"):
        pass


def test_a_flipped_bit_in_a_front_is_noticed(folder):
    path, packed = folder / "runs.sqlite", make_run(3).result.fronts
    path.write_bytes(path.read_bytes().replace(packed[100:120], packed[100:119] + bytes([packed[119] ^ 1])))
    with pytest.raises(StudyError, match="damaged"), read_folder(folder) as store:
        [unpack(run.result.fronts) for run in store.runs("compare", "a", 20)]


@pytest.mark.parametrize(
    ("pragma", "message"), [("user_version = 99", "newer release"), ("application_id = 7", "not a run store")]
)
def test_a_store_that_is_not_for_this_release_is_refused(folder, pragma, message):
    with closing(sqlite3.connect(folder / "runs.sqlite")) as connection:
        connection.execute(f"PRAGMA {pragma}")
    before = contents(folder)
    for opener in (read_folder, write_folder):
        with pytest.raises(InputError, match=message), opener(folder):
            pass
    assert contents(folder) == before


def test_other_peoples_results_are_not_overwritten(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds results\.csv"), write_folder(tmp_path):
        pass
    assert [path.name for path in tmp_path.iterdir()] == ["results.csv"]


def test_what_a_killed_write_left_is_cleared(folder):
    (partial := folder / f".report.html.1{PARTIAL_SUFFIX}").write_text("half")
    with write_folder(folder):
        assert not partial.exists()


READ_ONLY = """
import importlib.metadata, os, pathlib
from studies import StudyError
from studies.model.documents import SEED
from studies.storage.folder import read_folder, write_folder

if os.geteuid() == 0:
    os.setuid(65534)  # root ignores permissions
folder = pathlib.Path.cwd()
with read_folder(folder) as store:
    print(len(list(store.index())))
try:
    with write_folder(folder) as store:
        store.put({SEED: 1})
except StudyError as error:
    print(error)
"""


def test_a_read_only_folder_can_be_read_and_gives_a_clear_error_on_writing(folder):
    with tempfile.TemporaryDirectory() as public:
        shutil.copytree(folder, public, dirs_exist_ok=True)
        for path in (*Path(public).iterdir(), Path(public)):
            os.chmod(path, 0o555)
        done = subprocess.run([sys.executable, "-c", READ_ONLY], cwd=public, capture_output=True, text=True)
    assert done.stdout.startswith("40\ncannot write to"), done.stderr
    assert "read-only" in done.stdout


def test_a_document_of_the_wrong_form_is_damage(folder):
    change_store(folder, """INSERT INTO documents VALUES ('plan', '[{"phase": 3}]')""")
    with pytest.raises(StudyError, match="its document plan has not the form"), read_folder(folder) as store:
        store.get(PLAN)


def test_a_document_that_has_changed_is_damage_though_its_form_is_right(folder):
    with write_folder(folder) as store:
        store.put({SEED: 12})
    change_store(folder, "UPDATE documents SET json = '13'")
    with pytest.raises(StudyError, match="its document seed has changed"), read_folder(folder) as store:
        store.get(SEED)


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        ("configs[0].parameters", "null", r"configs\.0\.parameters: "),
        ("configs[0].trained_on", "7", r"configs\.0\.trained_on: "),
        ("comparison.entries[0].variants", "[]", r"comparison\.entries\.0\.variants: "),
        ("objectives", '["cost"]', "objectives and their directions"),
        ("solvers", '["b"]', "solvers are not those of its comparison"),
    ],
)
def test_without_a_checksum_the_place_of_the_damage_is_named(folder, place, value, message):
    comparison = Comparison(1, 0.01, False, [Compared("a", 20, [""], ["jobs"], False)])
    parts = (
        ["a"],
        ["cost", "time"],
        [False] * 2,
        [(20, {"seconds": 1})],
        [Config("a", 20, {}, {})],
        "",
        "",
        {},
    )
    with write_folder(folder) as store:
        store.put({MANIFEST: Manifest("title", *parts, comparison=comparison)})
        assert store.get(MANIFEST).comparison == comparison
    change_store(folder, "DROP TABLE checksums")
    change_store(folder, f"UPDATE documents SET json = json_set(json, '$.{place}', json('{value}'))")
    with pytest.raises(StudyError, match=f"document manifest .*{message}"), read_folder(folder) as store:
        store.get(MANIFEST)


def test_parameters_of_the_wrong_form_are_damage(folder):
    change_store(folder, "UPDATE runs SET parameters = '[1]'")
    with pytest.raises(StudyError, match="a run's parameters has not the form"):
        stored_runs(folder)
