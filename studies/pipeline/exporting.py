"""Frozen configurations in other people's formats. Numbers are written in full, so that none changes."""

import json
import re
from collections import UserString, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from solvers.space import Value
from studies.model.configs import FORMAT, Config, configs_json, spelt_out
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.model.notices import notify, suggest
from studies.model.runs import Size, solver_at
from studies.report.latex import to_latex
from studies.report.table import Table
from studies.report.text import csv_text
from studies.storage.configs import read_configs
from studies.storage.folder import read_folder
from studies.storage.tunings import tunings_behind

_SWITCH = re.compile(r"[-+][\w .=+-]*", re.ASCII)


def export_configs(
    folder: str | Path,
    format: str = "json",
    *,
    solver: str | None = None,
    size: Size | None = None,
    repeat: int | str | None = None,
) -> str:
    """The frozen configurations as text.

    Args:
        folder: A study's folder, or a configs.json.
        format: "json", "toml", "csv", "irace" or "latex".
        solver: Keeps only the entries with this label.
        size: Keeps only the entries of this size or group.
        repeat: The number of one of the repeated tunings, or "all". It gives those results in place of the
            winners of the run-offs.
    """
    if format not in WRITERS:
        raise InputError(f"unknown format {format!r}.{suggest(format, WRITERS)}")
    configs = select_configs(read_configs(folder), solver, size, f"{folder} has no")
    for config in configs:
        if config.edited:
            notify(f"Warning: {solver_at(config.solver, config.size)} was edited after freezing.")
    return WRITERS[format](configs if repeat is None else _repeats(Path(folder), configs, str(repeat)))


def select_configs(configs: list[Config], solver: str | None, size: Size | None, lacks: str) -> list[Config]:
    """The entries with that label and size, where given. `lacks` opens the error for a missing one."""
    for field, wanted in (("solver", solver), ("size", size)):
        known = dict.fromkeys(str(getattr(config, field)) for config in configs)
        if wanted is not None and str(wanted) not in known:
            raise InputError(f"{lacks} {field} {wanted!r}.{suggest(str(wanted), known)}")
        configs = [
            config for config in configs if wanted is None or str(getattr(config, field)) == str(wanted)
        ]
    return configs


def _repeats(path: Path, configs: Sequence[Config], wanted: str) -> list[Config]:
    """The results of single tunings, which only the store has. A borrower has none of its own."""
    folder = path if path.is_dir() else path.parent
    with read_folder(folder) as store:
        results = [record.config for config in configs for record in tunings_behind(store, config)]
    if not results:
        raise InputError(f"{folder} does not hold the tunings that these configurations came from")
    numbers = dict.fromkeys(str(_repeat(config)) for config in results)
    if wanted not in (*numbers, "all"):
        raise InputError(f"{folder} has no repeat {wanted!r}. Choose from: {', '.join(numbers)}, all.")
    return [config for config in results if wanted in ("all", str(_repeat(config)))]


def _repeat(config: Config) -> int:
    return config.provenance.get("repeat", 1)


def _has_repeats(configs: Sequence[Config]) -> bool:
    """Whether solver and size do not tell the entries apart."""
    return len({(config.solver, config.size) for config in configs}) < len(configs)


def _place(config: Config, configs: Sequence[Config]) -> str:
    return f"size {config.size}" + (f", tuning {_repeat(config)}" if _has_repeats(configs) else "")


def _names(configs: Sequence[Config]) -> list[str]:
    """Every parameter of these solvers, active or not."""
    names = (
        name for config in configs for name in (*config.parameters, *config.provenance.get("inactive", ()))
    )
    return list(dict.fromkeys(names))


def _toml(configs: Sequence[Config]) -> str:
    lines = [f"format = {FORMAT}"] + ([] if configs else ["configs = []"])
    for config in configs:
        lines += [
            "",
            "[[configs]]",
            *_toml_pairs(config.to_json() | {"parameters": spelt_out(config.parameters)}),
        ]
    return "\n".join(lines) + "\n"


def _toml_pairs(table: dict[str, Any]) -> list[str]:
    return [
        f"{key if key.isascii() and key.isidentifier() else _toml_value(key)} = {_toml_value(value)}"
        for key, value in table.items()
        if value is not None
    ]


def _toml_value(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_toml_pairs(value)) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml_value, value)) + "]"
    # JSON's strings and booleans are also TOML's, except that TOML takes no bare DEL.
    return (
        repr(value)
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    )


def _csv(configs: Sequence[Config]) -> str:
    names = _names(configs)
    keys = ["solver", "size", *["repeat"] * _has_repeats(configs)]
    header = [f"parameter {name}" if name in keys else name for name in names]
    rows = [
        [
            *[one.solver, one.size, _repeat(one)][: len(keys)],
            *(_csv_value(spelt_out(one.parameters).get(n)) for n in names),
        ]
        for one in configs
    ]
    return csv_text([*keys, *header], rows)


def _csv_value(value: Value | None) -> object:
    """A switch such as -O2 or --level=3 can run nothing in a spreadsheet, so it gets no apostrophe."""
    return UserString(value) if isinstance(value, str) and _SWITCH.fullmatch(value) else value


def _irace(configs: Sequence[Config]) -> str:
    """A configurations file. irace takes no extra columns and no repeated rows, so comments name the rows."""
    names = _names(configs)
    if any(len(_names([config])) < len(names) for config in configs):
        notify(
            "These solvers have different parameters. For a file that irace takes, pick one with --solver."
        )
    rows: defaultdict[str, list[str]] = defaultdict(list)
    for config in configs:
        row = " ".join(_irace_value(spelt_out(config.parameters).get(name)) for name in names)
        rows[row].append(" ".join(f"# {config.solver}, {_place(config, configs)}".split()))
    return (
        "\n".join([" ".join(names), *(line for row, users in rows.items() for line in (*users, row))]) + "\n"
    )


def _irace_value(value: Value | None) -> str:
    if value is None:
        return "NA"
    if isinstance(value, bool):
        return str(value).upper()
    return '"' + value.replace('"', r"\"") + '"' if isinstance(value, str) else repr(value)


def _latex(configs: Sequence[Config]) -> str:
    """One booktabs table per solver: a row for each size would be too wide for numbers written in full."""
    tables = []
    for solver, own in group_by(configs, lambda config: config.solver).items():
        header = [solver, *(_place(config, configs) for config in own)]
        rows = [[name, *(str(config.parameters.get(name, "")) for config in own)] for name in _names(own)]
        tables.append(to_latex(Table("", "Frozen configurations.", header, rows or [[""] * len(header)])))
    return "\n".join(tables)


WRITERS: dict[str, Callable[[Sequence[Config]], str]] = {
    "json": configs_json,
    "toml": _toml,
    "csv": _csv,
    "irace": _irace,
    "latex": _latex,
}
