"""Frozen configurations in other people's formats. Numbers are written in full, so that none changes."""

import json
import re
from collections import UserString, defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from solvers.space import Value, suggest
from studies.configs import FORMAT, Config, configs_json, read_configs
from studies.errors import InputError
from studies.report.data import Size
from studies.running.progress import notify
from studies.text import csv_text, latex_escape

_SWITCH = re.compile(r"[-+][\w .=+-]*", re.ASCII)


def export_configs(
    folder: str | Path, format: str = "json", *, solver: str | None = None, size: Size | None = None
) -> str:
    """The configurations in `folder` (or in a configs.json) as json, toml, csv, irace or latex text.

    `solver` and `size` keep only the entries with that label or size.
    """
    if format not in WRITERS:
        raise InputError(f"unknown format {format!r}.{suggest(format, WRITERS)}")
    configs = read_configs(folder)
    for field, wanted in (("solver", solver), ("size", size)):
        known = dict.fromkeys(str(getattr(config, field)) for config in configs)
        if wanted is not None and str(wanted) not in known:
            raise InputError(f"{folder} has no {field} {wanted!r}.{suggest(str(wanted), known)}")
        configs = [
            config for config in configs if wanted is None or str(getattr(config, field)) == str(wanted)
        ]
    for config in configs:
        if config.edited:
            notify(f"Warning: {config.solver} at size {config.size} was edited after freezing.")
    return WRITERS[format](configs)


def _names(configs: Sequence[Config]) -> list[str]:
    """Every parameter of these solvers, active or not."""
    names = (
        name for config in configs for name in (*config.parameters, *config.provenance.get("inactive", ()))
    )
    return list(dict.fromkeys(names))


def _toml(configs: Sequence[Config]) -> str:
    lines = [f"format = {FORMAT}"] + ([] if configs else ["configs = []"])
    for config in configs:
        lines += ["", "[[configs]]", *_toml_pairs(config.to_json())]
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
    header = [f"parameter {name}" if name in ("solver", "size") else name for name in names]
    rows = [
        [one.solver, one.size, *(_csv_value(one.parameters.get(name)) for name in names)] for one in configs
    ]
    return csv_text(["solver", "size", *header], rows)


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
        row = " ".join(_irace_value(config.parameters.get(name)) for name in names)
        rows[row].append(" ".join(f"# {config.solver}, size {config.size}".split()))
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
    lines = [r"% Needs \usepackage{booktabs}"]
    for solver in dict.fromkeys(config.solver for config in configs):
        own = [config for config in configs if config.solver == solver]
        rows = [
            [solver, *(f"size {config.size}" for config in own)],
            *([name, *(str(config.parameters.get(name, "")) for config in own)] for name in _names(own)),
        ]
        header, *body = ("{}" + " & ".join(map(latex_escape, row)) + r" \\" for row in rows)
        lines += [rf"\begin{{tabular}}{{l{'r' * len(own)}}}", r"\toprule", header, r"\midrule", *body]
        lines += [r"\bottomrule", r"\end{tabular}", ""]
    return "\n".join(lines)


WRITERS: dict[str, Callable[[Sequence[Config]], str]] = {
    "json": configs_json,
    "toml": _toml,
    "csv": _csv,
    "irace": _irace,
    "latex": _latex,
}
