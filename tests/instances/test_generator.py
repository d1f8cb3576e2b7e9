import pytest

from instances import InstanceError, generate_bky
from instances.generator import bky_text


def digests(instances):
    return [instance.digest for instance in instances]


def test_an_instance_depends_only_on_size_seed_and_place():
    assert digests(generate_bky(20, 3, 7)) == digests(generate_bky(20, 10, 7))[:3]
    assert len(set(digests(generate_bky(20, 70, 7) + generate_bky(20, 70, 8)))) == 140


def test_sixty_instances_meet_every_setting_of_the_scheme():
    settings = {
        (max(0, 1 - tau - rho / 2), 1 - tau + rho / 2, longest)
        for tau in (0.2, 0.4, 0.5, 0.6, 0.8)
        for rho in (0.4, 0.7, 1.0, 1.3)
        for longest in (50, 75, 100)
    }
    seen = set()
    for instance in generate_bky(2000, 60, 1):
        total = instance.processing.sum()
        found = (instance.due.min() / total, instance.due.max() / total, instance.processing.max())
        seen |= {setting for setting in settings if setting == pytest.approx(found, abs=0.01)}
        assert instance.processing.min() == 1
        assert 0.99 * total < instance.release.max() <= total
        assert set(instance.alpha) == set(instance.beta) == set(range(101))
    assert seen == settings


def test_small_instances_have_short_jobs():
    longest = [instance.processing.max() for instance in generate_bky(99, 3, 1)]
    assert longest == pytest.approx([10, 30, 50], abs=2)


@pytest.mark.parametrize("size", [1, 3, 4, 5, 20])
def test_a_written_instance_reads_back_the_same(read, size):
    instance = generate_bky(size, 1, 3)[0]
    assert read(bky_text(instance)).digest == instance.digest


@pytest.mark.parametrize("arguments", [(0, 1, 1), (100_001, 1, 1), (5, 0, 1), (5, 1, -1)])
def test_arguments_out_of_range_are_refused(arguments):
    with pytest.raises(InstanceError, match="must be"):
        generate_bky(*arguments)
