"""Made-up indicator values of equal solvers, in the ways in which a test's assumptions fail.

Each solver's value is an instance's level, plus its scale times the sum of a tuning's luck and a run's noise.
"""

from dataclasses import dataclass

import numpy as np

from indicators.duels import Lineage, instance_duels, paired_duels, tuning_duels, unpaired_duels


def normal(rng, shape):
    return rng.normal(size=shape)


def skewed(rng, shape):
    """Lognormal with a standard deviation of 1, and a skewness of 6."""
    return rng.lognormal(size=shape) / 2.161


def with_outliers(rng, shape):
    return rng.normal(size=shape) + 30 * (rng.random(shape) < 0.1)


def with_failures(rng, shape):
    return np.where(rng.random(shape) < 0.1, np.inf, rng.normal(size=shape))


@dataclass(frozen=True)
class Kind:
    """`spread` is that of every solver but the first. `shared` is the correlation of borrowed luck."""

    luck: object = normal
    noise: object = normal
    spread: float = 1
    shared: float | None = None

    def values(self, rng, tunings, *, solvers=2, instances=5, runs=20, noise=0.5):
        """(solvers, instances, runs) values about 0. With no `tunings`, there is only noise, of size 1."""
        values = self.noise(rng, (solvers, instances, runs))
        if tunings:
            luck = self.luck(rng, (solvers, tunings))
            if self.shared is not None:
                luck[1:] = self.shared * luck[0] + np.sqrt(1 - self.shared**2) * luck[1:]
            values = noise * values + luck[:, None, np.arange(runs) % tunings]
        values[1:] *= self.spread
        return values


KINDS = {
    "equal spread": Kind(),
    "spread 3 to 1": Kind(spread=1 / 3),
    "spread 10 to 1": Kind(spread=0.1),
    "skew": Kind(skewed, skewed),
    "outlying runs": Kind(noise=with_outliers),
    "outlying tunings": Kind(luck=with_outliers),
    "failed runs": Kind(noise=with_failures),
    "failed tunings": Kind(luck=with_failures),
    "borrowed tunings": Kind(shared=0.8),
    "borrowed, with opposite effect": Kind(shared=-0.8),
}
TESTS = {"3 tunings": 3, "5 tunings": 5, "10 tunings": 10, "paired": 0, "unpaired": 0, "instances": 0}


def applies(kind, test):
    """Without tunings, only the kinds of noise differ."""
    return bool(TESTS[test]) or (kind.shared is None and kind.luck in (normal, skewed))


def trial(rng, kind, test, difference=0.0, *, solvers=2, level=0.01):
    """The tests of one made-up study, in which the solver "0" is better than the others by `difference`."""
    tunings, instances = TESTS[test], 12 if test == "instances" else 5
    values = kind.values(rng, tunings, solvers=solvers, instances=instances)
    values[0] -= difference
    values = (values + 10) * 2.0 ** np.arange(instances)[:, None]
    names = [str(number) for number in range(solvers)]
    samples = dict(zip(names, values.reshape(solvers, -1), strict=True))
    strata = [dict(zip(names, own, strict=True)) for own in values.swapaxes(0, 1)]
    if tunings:
        instance, run = np.indices(values.shape[1:]).reshape(2, -1)
        lineage = Lineage(borrowed=None if kind.shared is None else dict.fromkeys(names, "0"))
        return tuning_duels(samples, instance.tolist(), (run % tunings).tolist(), lineage, level)
    if test == "instances":
        return instance_duels(strata, None, Lineage(), level)
    return paired_duels(samples, level) if test == "paired" else unpaired_duels(strata, level)


def count(verdicts, trials, *arguments, seed=1, **options):
    """In how many seeded trials the verdict on the first two solvers is among `verdicts`."""
    rng = np.random.default_rng(seed)
    return sum(trial(rng, *arguments, **options).verdict("0", "1") in verdicts for _ in range(trials))
