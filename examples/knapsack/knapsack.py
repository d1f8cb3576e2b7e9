"""Two solvers for another problem: pack items for the most profit and use, and the least weight."""

from pathlib import Path
from typing import Any

import numpy as np

from solvers import Budget

SIGNS = np.array([-1, -1, 1])


def sample(instance: Path, parameters: dict[str, Any], seed: int, budget: Budget) -> np.ndarray:
    """Random packings, each item taken with the probability `density`."""
    items = np.loadtxt(instance, delimiter=",", skiprows=1)
    packings = np.random.default_rng(seed).random((budget.evaluations, len(items))) < parameters["density"]
    return packings @ items


def evolve(instance: Path, parameters: dict[str, Any], seed: int, budget: Budget) -> np.ndarray:
    """One hill climber for each of `climbers` random weightings of the three objectives."""
    items = np.loadtxt(instance, delimiter=",", skiprows=1)
    generator = np.random.default_rng(seed)
    costs = generator.dirichlet(np.ones(3), parameters["climbers"]) @ (items * SIGNS).T
    packings = generator.random(costs.shape) < 0.5
    points = [packings @ items]
    for _ in range(budget.evaluations // len(packings) - 1):
        mutants = packings ^ (generator.random(costs.shape) < parameters["flips"] / len(items))
        better = (mutants * costs).sum(axis=1) < (packings * costs).sum(axis=1)
        packings[better] = mutants[better]
        points.append(mutants @ items)
    return np.concatenate(points)
