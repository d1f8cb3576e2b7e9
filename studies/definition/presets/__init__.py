"""Ready-made studies, which `run` takes by name and `init` writes out."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from string import Template

from studies.model.errors import InputError
from studies.model.files import write_atomic
from studies.model.notices import suggest

COMMENT_COLUMN = 24
PAPERS_CROSSOVER = 'fixed = { crossover = "between" }'
BORROWED = 'config_from = "dnsga2-ws"'


@dataclass(frozen=True)
class _Preset:
    title: str
    summary: str
    sizes: list[int]
    train: int
    test: int
    seconds_per_job: float
    tune_runs: int
    compare_runs: int
    solvers: dict[str, str]
    repeats: int = 5
    defaults: bool = False


_QUICK = _Preset(
    title="A quick study",
    summary="The paper's three solvers on two small sizes, in about two minutes.",
    sizes=[40, 80],
    train=4,
    test=4,
    seconds_per_job=0.0003,
    tune_runs=80,
    compare_runs=20,
    defaults=True,
    solvers={"nsga2": "", "dnsga2-ws": "", "dnsga2-an": BORROWED},
)
_PAPER = _Preset(
    title="The paper's protocol",
    summary="The protocol of Jacquin, Allart, Dufossé and Jourdan: N seconds a run for N jobs.",
    sizes=[20, 40, 60, 80, 100],
    train=10,
    test=5,
    seconds_per_job=1,
    tune_runs=400,
    compare_runs=20,
    solvers={"nsga2": PAPERS_CROSSOVER, "dnsga2-ws": PAPERS_CROSSOVER, "dnsga2-an": BORROWED},
)
_PAPER_SCALED = replace(
    _PAPER,
    title="The paper's protocol at N/100 seconds a run",
    summary="The protocol of Jacquin, Allart, Dufossé and Jourdan, at a hundredth of the time.",
    seconds_per_job=0.01,
    tune_runs=200,
)
_PAPER_ALL = replace(
    _PAPER_SCALED,
    title="All seven solvers at N/100 seconds a run",
    summary="paper-scaled with all seven solvers. It reuses the runs in a folder of paper-scaled.",
    solvers=_PAPER.solvers
    | {
        "dnsga2-an-capped": PAPERS_CROSSOVER,
        "dnsga2-exact": BORROWED,
        "dibea": PAPERS_CROSSOVER,
        "memetic": "",
    },
)

# A folder keeps the settings that it started with, so these and the presets above must never change.
_FORMATS_2_TO_4 = {"quick": _QUICK, "paper": _PAPER, "paper-scaled": _PAPER_SCALED, "paper-all": _PAPER_ALL}
_FORMAT_1 = {name: replace(preset, repeats=1) for name, preset in _FORMATS_2_TO_4.items()} | {
    "quick": _Preset(
        title="A quick study",
        summary="The paper's three solvers on two small sizes, in about a minute.",
        sizes=[20, 40],
        train=4,
        test=3,
        seconds_per_job=0.002,
        tune_runs=80,
        compare_runs=8,
        solvers={"nsga2": "", "dnsga2-ws": "", "dnsga2-an": BORROWED},
        repeats=1,
    )
}

# With five tunings, paper-all could find only a difference of 7 standard deviations of tuning luck.
PRESETS = {name: replace(preset, repeats=10) for name, preset in _FORMATS_2_TO_4.items()} | {
    "quick": replace(_QUICK, repeats=8, tune_runs=60, compare_runs=16)
}
_EARLIER = {1: _FORMAT_1, 2: _FORMATS_2_TO_4, 3: _FORMATS_2_TO_4, 4: _FORMATS_2_TO_4}


def preset_text(name: str, first_format: int | None = None) -> str:
    """The study file that a preset stands for, or stood for in a folder of that `first_format`."""
    if name not in PRESETS:
        raise InputError(f"unknown preset {name!r}.{suggest(name, PRESETS)}")
    preset = _EARLIER.get(first_format or 0, PRESETS)[name]
    entries = (
        f'\n[[solvers]]\nname = "{solver}"\n{extra}'.rstrip() for solver, extra in preset.solvers.items()
    )
    return Template(files(__name__).joinpath("template.toml").read_text("utf-8")).substitute(
        title=preset.title,
        summary=preset.summary,
        sizes=preset.sizes,
        train=_commented("train", preset.train, "instances per size to tune on"),
        test=_commented("test", preset.test, "other instances per size to compare on"),
        budget=_commented(
            "seconds_per_job", preset.seconds_per_job, "CPU time; or: seconds = 2, or: evaluations = 50000"
        ),
        tune_runs=_commented("runs", preset.tune_runs, "solver runs of one tuning, for each solver and size"),
        repeats=_commented(
            "repeats", preset.repeats, "independent tunings; with 1, verdicts cover configurations only"
        ),
        defaults=_commented(
            "defaults", str(preset.defaults).lower(), "also compare each tuned solver's default"
        ),
        compare_runs=_commented("runs", preset.compare_runs, "per solver and test instance"),
        solvers="\n".join(entries),
    )


def init_study(path: str | Path = "study.toml", *, preset: str = "quick") -> Path:
    """Write `preset` as a commented study file at `path`. An existing file is never replaced."""
    path, text = Path(path), preset_text(preset)
    if path.exists():
        raise InputError(f"{path} already exists. Name another file, as in: paretune init other.toml")
    write_atomic(path, text)
    return path


def _commented(key: str, value: object, comment: str) -> str:
    return f"{key} = {value}".ljust(COMMENT_COLUMN) + f"  # {comment}"
