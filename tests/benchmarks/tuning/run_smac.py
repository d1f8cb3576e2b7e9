"""Runs SMAC3 on `space.json` in the current folder, and asks the parent process for each score.

Arguments: instances, seed, runs. It uses SMAC's facade for algorithm configuration, with its defaults.
"""

import json
import os
import re
import sys
from pathlib import Path

import ConfigSpace
from smac import AlgorithmConfigurationFacade, Scenario
from smac.main.config_selector import ConfigSelector


def read_space(seed):
    space, given = ConfigSpace.ConfigurationSpace(seed=seed), json.loads(Path("space.json").read_text())
    for each in given["parameters"]:
        name, default = each["name"], each["default"]
        if each["values"]:
            space.add(ConfigSpace.Categorical(name, each["values"], default=default))
        else:
            kind = ConfigSpace.Integer if each["kind"] == "integer" else ConfigSpace.Float
            space.add(kind(name, (each["low"], each["high"]), default=default, log=each["log"]))
        if each["condition"]:
            parent, value = re.fullmatch(r'(\w+) == "(.*)"', each["condition"]).groups()
            space.add(ConfigSpace.EqualsCondition(space[name], space[parent], value))
    for rule in given["forbidden"]:
        terms = re.findall(r"(\w+) == (\d+)", rule)
        clauses = (ConfigSpace.ForbiddenEqualsClause(space[name], int(value)) for name, value in terms)
        space.add(ConfigSpace.ForbiddenAndConjunction(*clauses))
    return space


def say(*words, configuration):
    print(*words, *(f"{name}={value}" for name, value in dict(configuration).items()), flush=True)


def score(configuration, instance, seed=0):
    say("\n@run", instance, seed, 0, configuration=configuration)
    return float(input())


def predicted_best(selector, rows):
    """What SMAC's own method returns, from one prediction. It makes one for each row, in most of its time."""
    costs = selector._model.predict_marginalized(rows)[0][:, 0]
    return rows[costs.argmin()], costs.min()


def main():
    ConfigSelector._get_x_best = predicted_best
    os.environ["LOKY_MAX_CPU_COUNT"] = (
        "1"  # The forest is the same, and its thread pools cost more than they gain.
    )
    count, seed, runs = map(int, sys.argv[1:])
    names = [str(number) for number in range(1, count + 1)]
    features = {name: [float(name)] for name in names}  # as SMAC advises where instances have no features
    scenario = Scenario(
        read_space(seed), instances=names, instance_features=features, n_trials=runs, seed=seed
    )
    say("\n@best", configuration=AlgorithmConfigurationFacade(scenario, score, logging_level=40).optimize())


if __name__ == "__main__":
    main()
