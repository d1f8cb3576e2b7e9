"""Noisy targets whose optimum is known. A new `seed` gives a new target of the same kind."""

import numpy as np

from solvers.space import Parameter, Space

INSTANCES = 30


class Synthetic:
    """A score of `regret` plus noise, on instances of different level and scale."""

    goal, noise, instances = "balanced", 0.3, range(INSTANCES)
    reals, choices, levels = 20, 10, 4

    def __init__(self, seed):
        rng = np.random.default_rng([seed, 7])
        numbers = [Parameter(f"x{i}", "real", low=0, high=1) for i in range(self.reals)]
        values = tuple("abcdefgh"[: self.levels])
        self.space = Space(
            (*numbers, *(Parameter(f"c{i}", "categorical", values=values) for i in range(self.choices)))
        )
        self.optimum = rng.uniform(0.15, 0.85, self.reals)
        self.costs = rng.random((self.choices, self.levels))
        self.costs -= self.costs.min(axis=1, keepdims=True)
        self._level, self._scale = rng.normal(10, 3, INSTANCES), rng.lognormal(0, 0.5, INSTANCES)
        self.draw(rng)

    def regret(self, parameters):
        x = np.array([parameters[f"x{i}"] for i in range(self.reals)])
        picks = [ord(parameters[f"c{i}"]) - ord("a") for i in range(self.choices)]
        return float(self.shape(x - self.optimum, self.costs[np.arange(self.choices), picks]))

    def score(self, parameters, instance, seed):
        luck = np.random.default_rng(
            [seed, abs(hash(tuple(ord(v) if isinstance(v, str) else v for v in parameters.values())))]
        )
        return self._level[instance] + self._scale[instance] * (
            self.regret(parameters) + self.noise * luck.normal()
        )


class Ellipsoid(Synthetic):
    """20 reals in a rotated ellipsoid whose curvatures span a factor of 100, and 10 choices."""

    def draw(self, rng):
        rotation = np.linalg.qr(rng.normal(size=(self.reals, self.reals)))[0]
        self._matrix = rotation * np.geomspace(0.3, 3, self.reals)

    def shape(self, offset, costs):
        return ((offset @ self._matrix) ** 2).sum() + 0.5 * costs.sum()


class Valley(Synthetic):
    """20 reals in a bent valley, each coupled to the next, and 10 choices that also steepen it."""

    def draw(self, rng):
        self._weights = rng.uniform(0.3, 1, self.reals)

    def shape(self, offset, costs):
        bend = offset[1:] - offset[:-1] - offset[:-1] ** 2
        return (2 * (bend**2).sum() + self._weights @ np.abs(offset) ** 1.5) * (
            1 + costs[0]
        ) + 0.3 * costs.sum()


class Wide(Synthetic):
    """200 parameters of which few matter much, as in a SAT or MIP solver."""

    reals, choices, levels = 120, 80, 3

    def draw(self, rng):
        self._weights = 6 / rng.permutation(np.arange(1, self.reals + 1))
        self.costs /= rng.permutation(np.arange(1, self.choices + 1))[:, None]

    def shape(self, offset, costs):
        return self._weights @ offset**2 + costs.sum()


class Paired(Synthetic):
    """Three pairs of choices with five values each. Neither of a pair tells anything without the other."""

    reals, choices, levels = 4, 6, 5

    def draw(self, rng):
        tables = rng.random((self.choices // 2, self.levels, self.levels))
        for axis in (1, 2):
            tables -= tables.mean(axis=axis, keepdims=True)
        self._tables = 1.5 * (tables - tables.min(axis=(1, 2), keepdims=True))

    def regret(self, parameters):
        x = np.array([parameters[f"x{i}"] for i in range(self.reals)])
        picks = [ord(parameters[f"c{i}"]) - ord("a") for i in range(self.choices)]
        pairs = self._tables[np.arange(len(self._tables)), picks[::2], picks[1::2]]
        return float(2 * ((x - self.optimum) ** 2).sum() + pairs.sum())


class Deceptive(Paired):
    """In each pair, the best two values are poor with any other partner."""

    levels = 4

    def draw(self, rng):
        tables = 0.5 + 0.3 * rng.random((self.choices // 2, self.levels, self.levels))
        for table, (first, second) in zip(
            tables, rng.integers(self.levels, size=(len(tables), 2)), strict=True
        ):
            table[first] += 0.4
            table[:, second] += 0.4
            table[first, second] = 0
        self._tables = tables
