import pytest

from studies.report.plots.canvas import COLOURS, Palette


@pytest.mark.parametrize("gap", ["_", "_and_a_long_stretch_that_all_share_"])
def test_long_names_stay_distinct_in_figures(gap):
    solvers = [f"NSGA-II_with_population_{n}{gap}{m}_and_SBX_crossover" for n in (100, 200) for m in (1, 2)]
    names = list(map(Palette(solvers).name, solvers))
    assert len(set(names)) == 4
    assert max(map(len, names)) <= 30


def test_a_pair_has_two_colours_however_many_solvers_there_are():
    solvers = [str(number) for number in range(len(COLOURS) + 1)]
    assert len(set(Palette(solvers).contrast(solvers[0], solvers[-1]))) == 2
