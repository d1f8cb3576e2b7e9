"""The runs in a table that no known tool wrote: PISA's layout, or a long table."""

from collections.abc import Iterator, Sequence

import numpy as np

from instances.durations import SECONDS
from instances.headers import time_unit
from studies.model.errors import InputError
from studies.model.grouping import group_by
from studies.storage.front_files import patterns
from studies.storage.front_files import vocabulary as words
from studies.storage.front_files.columns import wanted_columns
from studies.storage.front_files.labels import Labels, key_columns, label_rows, role_labels
from studies.storage.front_files.objectives import candidates, check_values, find_objectives
from studies.storage.front_files.runs import BLOCKS, WHOLE_FILE, FrontFile, FrontOptions, logs_of, numbered
from studies.storage.front_files.sheet import Sheet

_MOST_NAMED = 12


def table_fronts(sheet: Sheet, options: FrontOptions) -> FrontFile:
    """The runs of a sheet, with all that was assumed."""
    header = sheet.header
    for at, name in enumerate(header or ()):
        if name and name in (header or [])[:at] and (words.kind_of(name) or not sheet.holds_text(at)):
            raise InputError(f"{sheet.source}: the header names the column {name!r} twice")
    doubts: list[str] = []
    given = _given_columns(sheet, options)
    keys = key_columns(sheet, given, options.runs)
    columns = given or candidates(sheet, {at for own in keys.values() for at in own})
    labels = _label(sheet, keys, options.runs, len(columns), doubts)
    columns = given or find_objectives(sheet, columns, labels, doubts)
    points = sheet.numbers(columns)
    if not given:
        check_values(sheet, columns, points, labels)
        _check_size_is_no_objective(sheet, labels)
        _check_one_value_a_run(sheet, columns, labels)
        doubts += _headerless_doubts(sheet, points)
    _check_run_columns_agree(sheet, labels)
    clocks = _clocks(sheet, columns, labels)
    unused = [at for at in range(sheet.width) if at not in {*columns, *labels.columns, *clocks}]
    if not options.expected:
        doubts += _pooled(sheet, unused, labels, is_meant=bool(given))
    is_labelled = "run" in labels.keys
    rows_of = labels.rows_of if is_labelled else numbered(labels.rows_of)
    spent = dict(clocks.values())
    names = header or sheet.remark
    run_column = labels.keys["run"][0] if is_labelled else None
    return FrontFile(
        sheet.source,
        sheet.place,
        sheet.format,
        tuple(names[at] for at in columns) if names else None,
        {key: points[rows] for key, rows in rows_of.items()},
        logs_of(rows_of, spent.get(words.EVALUATIONS), spent.get(words.TIME)),
        runs_by=options.runs or (BLOCKS if run_column is None else (header or [])[run_column]),
        labelled=is_labelled,
        tentative=not header,
        notes=[*sheet.notes, *_notes(sheet, labels, clocks, unused)],
        doubts=doubts,
    )


def unused_note(sheet: Sheet, unused: Sequence[int]) -> list[str]:
    """A sentence that lists these columns, if there are any."""
    shown = ", ".join(map(sheet.label, unused[:_MOST_NAMED])) + ", ..." * (len(unused) > _MOST_NAMED)
    return [f"Columns not used: {shown}."] if unused else []


def _given_columns(sheet: Sheet, options: FrontOptions) -> list[int]:
    """The objectives' columns, if the options leave no doubt about them."""
    keys = {at for own in key_columns(sheet, (), options.runs).values() for at in own}
    unnamed = candidates(sheet, keys) if options.expected or not sheet.header else []
    names = {name.casefold() for name in sheet.header or ()}
    if options.expected and names >= {name.casefold() for name in options.expected}:
        return wanted_columns(sheet, options.expected, ())
    if len(unnamed) == len(options.expected) > 0 or (
        options.is_bare and not options.objectives and not sheet.header
    ):
        return unnamed
    return wanted_columns(sheet, options.objectives, unnamed) if options.objectives else []


def _label(
    sheet: Sheet, keys: dict[str, list[int]], runs: str | None, objectives: int, doubts: list[str]
) -> Labels:
    blocks = [0 if runs == WHOLE_FILE else row.stretch for row in sheet.rows]
    trials = [at for at in keys.get("run", ()) if sheet.header and words.plain(sheet.header[at]) == "trial"]
    if trials and objectives > 1 and not runs:
        others = keys | {"run": [at for at in keys["run"] if at != trials[0]]}
        labels = label_rows(sheet, {role: own for role, own in others.items() if own}, blocks)
        cells = role_labels(sheet, "run", trials)
        is_unique = all(len({cells[at] for at in rows}) == len(rows) for rows in labels.rows_of.values())
        if is_unique and len(labels.rows_of) < len(cells):
            if not others["run"]:
                doubts.append(
                    f"The column {sheet.label(trials[0])} numbers rows, which are taken for the points of "
                    f"one run. If each trial is a run of its own, give --runs {trials[0] + 1}."
                )
            return labels
    labels = label_rows(sheet, keys, blocks)
    is_list = objectives == 1 and "run" not in keys and not runs and blocks[0] == blocks[-1]
    if is_list and len(blocks) > 1 and not _has_rising_steps(sheet, labels):
        doubts.append(
            "With one objective, no column of runs and no empty rows, each row is taken for a run of its "
            f"own. If the rows are steps of one run, the verdicts are void: give --runs {WHOLE_FILE}."
        )
        return label_rows(sheet, keys, range(len(blocks)))
    return labels


def _has_rising_steps(sheet: Sheet, labels: Labels) -> bool:
    runs = labels.rows_of.values()
    for at, name in enumerate(sheet.header or ()):
        steps = sheet.amounts(at) if words.kind_of(name) == words.EVALUATIONS else None
        if steps is not None and patterns.never_falls(steps, runs) and patterns.names_rows(steps, runs):
            return True
    return False


def _clocks(sheet: Sheet, objectives: Sequence[int], labels: Labels) -> dict[int, tuple[str, np.ndarray]]:
    """The column of evaluations and that of seconds, each with what it measures and its values."""
    clocks: dict[str, tuple[int, np.ndarray]] = {}
    runs = labels.rows_of.values()
    for at, name in enumerate(sheet.header or ()):
        kind = None if at in objectives else words.kind_of(name)
        if (
            kind not in (words.EVALUATIONS, words.CPU_SECONDS, words.TIME)
            or (values := sheet.amounts(at)) is None
        ):
            continue
        if kind == words.EVALUATIONS:
            clocks.setdefault(kind, (at, values))
        elif kind == words.CPU_SECONDS or patterns.never_falls(values, runs):
            clocks.setdefault(words.TIME, (at, values * float(SECONDS.get(time_unit(name), 1))))
    return {at: (kind, values) for kind, (at, values) in clocks.items()}


def _check_size_is_no_objective(sheet: Sheet, labels: Labels) -> None:
    """A size of a model, taken for that of an instance, would break each front into its points."""
    rows_of = labels.rows_of
    if 2 * len({key[1:] for key in rows_of}) <= len(rows_of) and 2 * len(rows_of) > len(sheet.rows):
        raise InputError(
            f"{sheet.source}: the column {sheet.label(labels.keys['size'][0])} could group the instances, or "
            "be an objective. Name the objectives with --objectives"
        )


def _check_one_value_a_run(sheet: Sheet, columns: list[int], labels: Labels) -> None:
    """Several rows of one objective may be a front whose other objective was taken for something else."""
    is_best = sheet.header and words.plain(sheet.header[columns[0]]).startswith("best")
    is_alone = len(columns) == 1 and (sheet.header or sheet.width > 1) and not is_best
    if is_alone and any(len(rows) > 1 for rows in labels.rows_of.values()):
        raise InputError(
            f"{sheet.source}: {sheet.label(columns[0])} seems to be the only objective, yet some runs have "
            "several rows. Name the objectives with --objectives. With one, the best row of each run counts"
        )


def _check_run_columns_agree(sheet: Sheet, labels: Labels) -> None:
    for column in labels.keys.get("run", ())[1:]:
        if labels.varies_within_a_run(sheet.cells(column)):
            raise InputError(
                f"{sheet.source}: the columns {sheet.label(labels.keys['run'][0])} and {sheet.label(column)} "
                "could each name the run, but they disagree. Choose one that tells all runs apart with --runs"
            )


def _headerless_doubts(sheet: Sheet, points: np.ndarray) -> Iterator[str]:
    if sheet.header:
        return
    if sheet.rows[0].cells in (["0"], ["0", "1"], ["0", "1", "2"]):
        yield (
            f"{sheet.place.name}: the first row, {' '.join(sheet.rows[0].cells)}, is read as a point. "
            "If it is a header that pandas wrote, name the columns."
        )
    is_idle = points.shape[1] == 3 and len(points) > 3 and not np.ptp(points, axis=0).all()
    if points.shape[1] > 3 or is_idle:
        yield (
            f"All {points.shape[1]} columns are taken for objectives. If some are not, give the numbers of "
            "those that are with --objectives."
        )


def _pooled(sheet: Sheet, unused: Sequence[int], labels: Labels, *, is_meant: bool) -> Iterator[str]:
    """An unused column with few values may tell solvers, instances or runs apart."""
    longest = max(map(len, labels.rows_of.values()))
    for column in unused:
        cells = sheet.cells(column)
        if "" in cells or len(set(cells)) >= longest or not labels.varies_within_a_run(cells):
            continue
        if not is_meant and sheet.holds_text(column) and _splits_every_run(cells, labels):
            raise InputError(
                f"{sheet.source}: column {sheet.label(column)} holds no numbers. It could name the instance, "
                f"solver or run. If so, call it that, or give --runs {column + 1}. If not, leave it out with "
                "--objectives"
            )
        name = sheet.label(column)
        yield f"The column {name} is not used, so rows that differ in it are pooled into one run."


def _splits_every_run(cells: Sequence[str], labels: Labels) -> bool:
    """Whether each run has the same values, and each of those in one stretch of several rows."""
    for rows in labels.rows_of.values():
        parts = group_by(range(len(rows)), [cells[at] for at in rows].__getitem__).values()
        if len(parts) < len(set(cells)) or any(not 1 < len(part) == part[-1] - part[0] + 1 for part in parts):
            return False
    return True


def _notes(
    sheet: Sheet, labels: Labels, clocks: dict[int, tuple[str, np.ndarray]], unused: Sequence[int]
) -> Iterator[str]:
    uses = [
        f"{' and '.join(map(sheet.label, own[:1] if role == 'run' else own))} names the {role}"
        for role, own in labels.keys.items()
    ]
    uses += [f"{sheet.label(at)} gives the {kind} spent" for at, (kind, _) in clocks.items()]
    if uses:
        yield f"Column {', '.join(uses)}."
    yield from unused_note(sheet, [at for at in unused if any(sheet.cells(at))])
