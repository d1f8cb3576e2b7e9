import csv
import json
import re
from fractions import Fraction

import pandas as pd
import pytest

from instances import from_dataframe, generate_bky, read_instance
from studies import solve_file
from tests.studies.solving.checks import objectives

QUICK = ("--solver", "dnsga2-an", "--evaluations", 500)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("command", [("solve", *QUICK), ("solve",), ("decode", "--order", "3,1,2,5,4")])
def test_json_holds_exact_feasible_schedules_by_rising_earliness(paretune, jobs_file, command):
    status, out, _ = paretune(*command, jobs_file, "--json", "--max-earliness", "0.05")
    document = json.loads(out, parse_float=Fraction)
    instance = read_instance(jobs_file)
    points = [(entry["earliness"], entry["tardiness"]) for entry in document["front"]]
    assert status == 0
    assert len(points) > 1
    assert points == sorted(points) == sorted(points, key=lambda point: -point[1])
    for entry in (*document["front"], document["chosen"]):
        assert objectives(instance, entry["order"], entry["completion"]) == (
            entry["earliness"],
            entry["tardiness"],
        )
    assert document["chosen"]["earliness"] <= Fraction("0.05")
    assert document["evaluations"] > 0
    assert document["cpu_seconds"] >= 0


def test_decode_keeps_the_order_and_takes_the_decoders_parameter(paretune, jobs_file):
    _, out, _ = paretune(
        "decode", jobs_file, "--order", "3,1,2,5,4", "--decoder", "ws", "--set", "n_alpha=2", "--json"
    )
    assert [entry["order"] for entry in json.loads(out)["front"]] == [[3, 1, 2, 5, 4]] * 2


def test_the_terminal_shows_a_short_table_and_notices_go_to_standard_error(paretune, tmp_path):
    instance = generate_bky(60, 1, 1)[0]
    frame = pd.DataFrame(
        {"job": [f"[bold]{job}" for job in range(60)], "p": instance.processing, "d": instance.due}
    )
    frame.to_csv(tmp_path / "sixty.csv", index=False)
    status, out, err = paretune("solve", tmp_path / "sixty.csv", *QUICK)
    solution = solve_file(from_dataframe(frame), solver="dnsga2-an", evaluations=500)
    assert status == 0
    assert len(out.splitlines()) < 45
    assert re.search(rf" {solution.chosen.earliness} +{solution.chosen.tardiness} +<- chosen", out)
    assert f"[bold]{solution.chosen.order[0] - 1} " in out
    assert "No weights" in err
    assert "No weights" not in out


def test_out_holds_the_front_and_the_chosen_schedule(paretune, jobs_file, tmp_path):
    out = tmp_path / "new" / "plan"
    paretune("solve", jobs_file, *QUICK, "--out", out)
    _, printed, _ = paretune("solve", jobs_file, *QUICK, "--out", out, "--weights", "1,0", "--json")
    document = json.loads(printed, parse_float=str, parse_int=str)
    front, schedule = rows_of(out / "front.csv"), rows_of(out / "schedule.csv")
    assert [(row["earliness"], row["tardiness"]) for row in front] == [
        (entry["earliness"], entry["tardiness"]) for entry in document["front"]
    ]
    assert [row["point"] for row in front if row["chosen"] == "1"] == ["1"]
    assert [row["job"] for row in schedule] == document["chosen"]["order"]
    assert [row["completion"] for row in schedule] == document["chosen"]["completion"]
    assert sum(Fraction(row["tardiness"]) for row in schedule) == Fraction(front[0]["tardiness"])
    assert {"'=Doors()", "Tür"} < {row["name"] for row in schedule}


def test_out_never_replaces_a_file_of_the_users(paretune, jobs_file, tmp_path):
    mine = jobs_file.rename(tmp_path / "schedule.csv")
    before = mine.read_bytes()
    for out, cause in [(tmp_path, "not the output of an earlier run"), (mine / "plan", "not a folder")]:
        status, _, err = paretune("solve", mine, *QUICK, "--out", out)
        assert status == 2
        assert cause in err
    assert mine.read_bytes() == before
    assert list(tmp_path.iterdir()) == [mine]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve --solver memetik", "memetic"),
        ("solve --solver nsga2 --set populaton=5", "population"),
        ("solve --solver nsga2 --set mutation_rate=7", "mutation_rate"),
        ("solve --set population", "NAME=VALUE"),
        ("solve --seconds 1 --evaluations 5", "not both"),
        ("solve --seconds nan", "seconds"),
        ("solve --evaluations 0", "evaluations"),
        ("solve --knee --weights 1,1", "one rule"),
        ("solve --configs absent.json", "absent.json"),
        ("solve --h 0.2", "due dates of its own"),
        ("decode --order 0,1,2,3,4", "no job 0"),
        ("decode --order 1,2,3,4,4", "job 4 is listed more than once"),
        ("decode --order 1,2,3", "job 4 is missing"),
        ("decode --order 1,two", "'two'"),
        ("decode --decoder exakt", "exact"),
        ("decode --decoder ws --set n_alpha=1", "n_alpha"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(paretune, jobs_file, tmp_path, arguments, cause):
    status, out, err = paretune(*arguments.split(), jobs_file, "--out", tmp_path / "plan")
    assert (status, out) == (2, "")
    assert cause in err
    assert not (tmp_path / "plan").exists()


def test_generate_writes_instances_that_read_back_and_a_larger_count_only_adds(paretune, tmp_path):
    for count in (2, 3):
        status, out, _ = paretune("generate", "--jobs", 6, "--count", count, "--seed", 9, "--out", tmp_path)
        assert status == 0
        written = [(each.name, each.digest) for each in map(read_instance, out.splitlines())]
        assert written == [(each.name, each.digest) for each in generate_bky(6, count, 9)]


def test_generate_overwrites_nothing(paretune, tmp_path):
    mine = tmp_path / "bkylike-n6-s1-002.txt"
    mine.write_text("edited")
    assert paretune("generate", "--jobs", 6, "--count", 2, "--out", tmp_path)[0] == 2
    assert list(tmp_path.iterdir()) == [mine]
    assert mine.read_text() == "edited"


@pytest.mark.parametrize("command", [("solve", *QUICK), ("decode",)])
def test_a_cap_that_is_not_met_fails_but_keeps_the_front(paretune, jobs_file, tmp_path, command):
    status, out, err = paretune(*command, jobs_file, "--max-tardiness", 0, "--json", "--out", tmp_path)
    document = json.loads(out)
    assert status == 1
    assert document["chosen"]["tardiness"] == document["front"][-1]["tardiness"]
    assert f"The least is {document['chosen']['tardiness']}," in err
    assert len(rows_of(tmp_path / "front.csv")) == len(document["front"])
