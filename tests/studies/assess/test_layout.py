"""What folders and file names stand for."""

from itertools import product

import pytest

from studies import InputError
from tests.studies.assess.samples import front, said, tally, text


def tree(pattern, solvers="ab", instances="xy", runs=3, scales=(1, 1)):
    return {
        pattern.format(s=s, i=i, r=r): text(front(n / 10, seed=r, scale=scale))
        for (n, s), (i, scale), r in product(
            enumerate(solvers), zip(instances, scales, strict=True), range(runs)
        )
    }


def grid(solvers="ab", instances="xy", runs=3):
    return dict.fromkeys(product(solvers, instances), runs)


def test_a_jmetal_experiment_needs_no_option(gather):
    beside = ["VAR{r}.csv", "HV", "MyIndicator", "BEST_HV_FUN.csv", "MEDIAN_EP_VAR.csv"]
    files = tree("data/{s}/{i}/FUN{r}.csv") | {"QualityIndicatorSummary.csv": "a,b", "latex/HV.tex": "x"}
    for name in beside:
        files |= tree("data/{s}/{i}/" + name)
    data = gather(files | {"referenceFronts/x.csv": "1 2"})
    assert (tally(data), data.flags) == (grid(), [])
    assert "Skipped 31 files" in said(data)


def test_jmetalpy_gives_each_runs_time(gather):
    times = {f"data/a/{i}/TIME.{r}": f"{r}.5" for i in "xy" for r in range(3)}
    data = gather(tree("data/{s}/{i}/FUN.{r}.tsv", solvers="a") | times)
    assert tally(data) == grid("a")
    assert [run.cpu_seconds for run in data.runs] == [0.5, 1.5, 2.5] * 2


@pytest.mark.parametrize(
    ("pattern", "options", "runs"),
    [
        ("{s}/{i}/FUN.csv", {}, 1),
        ("{s}/{i}/front.txt", {"solver_folders": True}, 1),
        ("{i}/{s}/front.txt", {"instance_folders": True}, 1),
        ("{i}/{s}/FUN{r}.csv", {"instance_folders": True}, 3),
        ("{s}/{i}/seed_{r}/front.txt", {"solver_folders": True}, 3),
        ("{s}/{i}/{r}.txt", {"solver_folders": True}, 3),
        ("{i}/{s}_S{r}.txt", {}, 3),
        ("{s}/group-{i}/{i}.txt", {"solver_folders": True}, 1),
    ],
)
def test_deeper_folders_name_solvers_instances_and_runs(gather, pattern, options, runs):
    assert tally(gather(tree(pattern, runs=runs), **options)) == grid(runs=runs)


@pytest.mark.parametrize("pattern", ["{s}/{i}/run{r}.txt", "{i}/{s}/FUN{r}.csv", "{s}/{i}/run{r}/out.txt"])
@pytest.mark.parametrize(("solvers", "instances"), [("ab", ("ZDT1", "DTLZ2")), (("NSGA-II", "SPEA2"), "xy")])
def test_well_known_names_settle_the_layout(gather, pattern, solvers, instances):
    data = gather(tree(pattern, solvers, instances))
    assert tally(data) == grid(solvers, instances)
    assert "going by their names" in said(data)


def test_two_levels_that_could_be_either_way_round_stop(gather):
    with pytest.raises(InputError, match="--solver-folders or --instance-folders"):
        gather(tree("{s}/{i}/front.txt", runs=1))


def test_solvers_on_unrelated_scales_stop_if_they_could_be_the_instances(gather):
    files = tree("{s}/{i}/run{r}.txt", scales=(1, 500))
    with pytest.raises(InputError, match=r"x and y lie on unrelated scales.*give --solver-folders"):
        gather(files)
    assert gather(files, solver_folders=True).flags == []
    assert "unrelated scales" in gather(files, instance_folders=True).flags[0]


def test_solvers_that_never_overlap_while_the_instances_do_are_doubted(gather):
    files = {f"{s}/{i}.txt": text(front(shift)) for s in "ab" for i, shift in (("x", 1), ("y", 3))}
    assert "give --solver-folders" in gather(files).flags[0]
