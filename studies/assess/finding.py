"""The files of fronts among those that the user names, and among what tools write beside them."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from instances.containers import unpacked_name
from studies.model.errors import InputError
from studies.report.wording import counted

JMETAL_FRONT = re.compile(r"FUN([._-]?\d+|\.[^.]+\.[^.]+)?(\.[a-z]+)?")
# For each tool: the names of its fronts, and of the files that it writes beside them.
_COMPANIONS = {
    "jMetal": (
        JMETAL_FRONT,
        re.compile(
            r"(VAR|TIME)([._-].*|\d.*)?|(BEST|MEDIAN)_.*|QualityIndicatorSummary\.csv|.*\.(rf|pf|ps|rs)"
            r"|(N?HV|EP|I?GD\+?|IGDPlus|G?SPREAD|ER|SC|Epsilon|Hypervolume|Spread)(\.[a-z]+)?"
        ),
    ),
    "COCO": (re.compile(r".*\.adat"), re.compile(r".*\.info|.*_d\d+(_hyp\.[rt]?dat|\.mdat)")),
    "IOHprofiler": (
        re.compile(r"IOHprofiler_.*\.dat", re.IGNORECASE),
        re.compile(r"IOHprofiler_.*\.(json|info|[cit]dat)", re.IGNORECASE),
    ),
}
_DOCUMENT = re.compile(
    r"(readme|licen[cs]e)(\.\w+)?|~\$.*|thumbs\.db|desktop\.ini"
    r"|.*\.(md|rst|tex|html?|pdf|eps|png|jpe?g|svg|py|ipynb|r|sh|toml|ya?ml)",
    re.IGNORECASE,
)
_JMETAL_RESULTS = {"referenceFronts", "latex", "R", "html"}
_MOST_NAMED = 3


class Found(NamedTuple):
    """The files to read, and a sentence on each kind of file that is skipped."""

    paths: list[Path]
    notes: list[str]


def find_files(sources: Sequence[str | Path]) -> Found:
    """The named files, and all but the hidden files under the named folders."""
    files: dict[Path, Path] = {}
    in_folders: dict[Path, Path] = {}
    for source in map(Path, sources):
        inside = {path: path.relative_to(source) for path in sorted(source.rglob("*")) if path.is_file()}
        shown = {
            path: rest for path, rest in inside.items() if not any(p.startswith(".") for p in rest.parts)
        }
        if source.is_dir() and not shown:
            raise InputError(f"{source} holds no files")
        in_folders |= shown
        for path in shown or [source]:
            if files.setdefault(path.resolve(), path) is not path:
                raise InputError(f"{path} is named twice")
    if not files:
        raise InputError("name at least one file of fronts")
    names = {path: unpacked_name(path).name for path in files.values()}
    jmetal_folders = {path.parent for path, name in names.items() if JMETAL_FRONT.fullmatch(name)}
    skipped = {}
    for tool, (front, companion) in _COMPANIONS.items():
        others = [path for path, name in names.items() if not front.fullmatch(name)]
        if len(others) < len(names):
            skipped[f"that {tool} writes beside its fronts"] = [
                path
                for path in others
                if companion.fullmatch(names[path])
                or (tool == "jMetal" and _is_jmetal_result(path, in_folders.get(path), jmetal_folders))
            ]
    beside = {path for paths in skipped.values() for path in paths}
    skipped["of documents, pictures or code"] = [
        path for path in in_folders if path not in beside and _DOCUMENT.fullmatch(names[path])
    ]
    left_out = {path for paths in skipped.values() for path in paths}
    if len(left_out) == len(names):
        raise InputError(f"{sources[0]} holds no files of fronts, only such as {next(iter(names))}")
    notes = [_skipped(paths, kind) for kind, paths in skipped.items() if paths]
    return Found([path for path in names if path not in left_out], notes)


def _is_jmetal_result(path: Path, within: Path | None, folders: set[Path]) -> bool:
    """An indicator's file has no suffix, and the experiment's tables have folders of their own."""
    if within is None:
        return False
    return (path.parent in folders and not path.suffix) or not _JMETAL_RESULTS.isdisjoint(within.parts[:-1])


def _skipped(paths: Sequence[Path], kind: str) -> str:
    examples = {re.sub(r"\d+", "", path.name): path.name for path in reversed(paths)}
    shown = ", ".join(sorted(examples.values())[-_MOST_NAMED:])
    return f"Skipped {counted(len(paths), 'file')} {kind}, such as {shown}."
