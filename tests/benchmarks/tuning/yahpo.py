"""Two targets of YAHPO Gym: models fitted to real training runs. They need PARETUNE_DATA and onnxruntime."""

import json
import os
import zlib
from pathlib import Path

import numpy as np

from solvers.space import Parameter, Space

NOISE = 0.1


class Yahpo:
    """Every data set is a training instance. A run has noise, and a result is judged without it."""

    goal = "balanced"

    def __init__(self, count=None, seed=None):
        import onnxruntime

        folder = Path(os.environ["PARETUNE_DATA"], "yahpo", self.name)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        self._model = onnxruntime.InferenceSession(folder / "model.onnx", options)
        self._codes = json.loads((folder / "encoding.json").read_text())
        given = json.loads((folder / "config_space.json").read_text())["hyperparameters"]
        given = {each["name"]: each for each in given}
        self.instances = given.pop(self.categories[0])["choices"]
        self.space = Space(tuple(_parameter(each) for name, each in given.items() if name not in self.fixed))

    def score(self, parameters, instance, seed):
        luck = np.random.default_rng([seed, instance, zlib.crc32(repr(sorted(parameters.items())).encode())])
        return float(self._scores(parameters, [self.instances[instance]])[0] + NOISE * luck.normal())

    def true_mean(self, parameters):
        return float(self._scores(parameters, self.instances).mean())

    def _scores(self, parameters, instances):
        rows = [parameters | self.fixed | {self.categories[0]: instance} for instance in instances]
        codes = [[self._codes[name][row[name]] for name in self.categories] for row in rows]
        numbers = [[row[name] for name in self.numbers] for row in rows]
        inputs = {"x_cat": np.array(codes, dtype=np.int32), "x_cont": np.array(numbers, dtype=np.float32)}
        return np.log(self.ceiling - self._model.run(None, inputs)[0][:, self.accuracy].astype(float))


class Lcbench(Yahpo):
    """A neural network on 34 data sets."""

    name, accuracy, ceiling = "lcbench", 1, 101
    categories = ("OpenML_task_id",)
    numbers = (
        *("epoch", "batch_size", "learning_rate", "momentum"),
        *("weight_decay", "num_layers", "max_units", "max_dropout"),
    )
    fixed = {"epoch": 52}  # noqa: RUF012


class Rpart(Yahpo):
    """A decision tree on 117 data sets."""

    name, accuracy, ceiling = "rbv2_rpart", 0, 1.01
    categories = ("task_id", "num.impute.selected.cpo")
    numbers = ("cp", "maxdepth", "minbucket", "minsplit", "trainsize", "repl")
    fixed = {"trainsize": 1, "repl": 10}  # noqa: RUF012


def _parameter(given):
    name, default = given["name"], given["default"]
    if given["type"] == "categorical":
        return Parameter(name, "categorical", values=tuple(given["choices"]), default=default)
    kind = "integer" if given["type"] == "uniform_int" else "real"
    low, high = (round(given[end], 6) for end in ("lower", "upper"))
    return Parameter(name, kind, low=low, high=high, log=given["log"], default=default)
