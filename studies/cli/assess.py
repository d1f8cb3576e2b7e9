"""The command that reports on fronts made elsewhere."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import studies
from studies.cli.jobs import Encoding
from studies.cli.study import Control, show_report


def assess(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE...", help="Files of fronts, one for each solver, or an experiment's folder."),
    ],
    out: Annotated[Path, Option(metavar="DIR", help="The folder for the report.")],
    objectives: Annotated[
        str, Option(metavar="A,B", help="The objectives' columns, by name or number.")
    ] = "",
    maximise: Annotated[
        list[str] | None,
        Option(
            "--maximise", "--maximize", metavar="A,B", help="Objectives to maximise: names, numbers or all."
        ),
    ] = None,
    paired: Annotated[bool, Option("--paired", help="Run k of every solver had the same seed.")] = False,
    solver_folders: Annotated[
        bool, Option("--solver-folders", help="Folders name the solvers, and files the instances.")
    ] = False,
    instance_folders: Annotated[
        bool, Option("--instance-folders", help="Folders name the instances, and files the solvers.")
    ] = False,
    runs: Annotated[
        str | None,
        Option(
            metavar="COLUMN|blocks|file", help="What tells runs apart: a column, empty rows, or only files."
        ),
    ] = None,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The worksheet or array to read.")] = None,
    encoding: Encoding = None,
    significance: Annotated[float, Option(metavar="LEVEL", help="The level of the tests.")] = 0.01,
    indicator: Annotated[
        str | None,
        Option(
            metavar="NAME", help="The one that decides: hv_difference (the default), epsilon or igd_plus."
        ),
    ] = None,
    margin: Annotated[
        float | None, Option(metavar="D", help="A difference in that indicator too small to matter.")
    ] = None,
    title: Annotated[str, Option(metavar="TEXT", help="The report's heading.")] = "Assessment of fronts",
    reference: Annotated[
        Path | None,
        Option(metavar="FILE|DIR", help="The known front, or a folder with one for each instance."),
    ] = None,
    reference_point: Annotated[
        list[str] | None,
        Option(metavar="[INSTANCE=]A,B", help="The hypervolume's reference point, in your units."),
    ] = None,
    bounds: Annotated[
        list[str] | None, Option(metavar="[INSTANCE=]LOW:HIGH,...", help="What to scale each objective by.")
    ] = None,
    unscaled: Annotated[
        bool, Option("--unscaled", help="Give indicators in the objectives' own units.")
    ] = False,
    control: Control = None,
) -> None:
    """Indicators, tests and a report for fronts made elsewhere."""
    report = studies.assess_fronts(
        files,
        out,
        objectives=objectives,
        maximise=",".join(maximise or ()),
        paired=paired,
        solver_folders=solver_folders,
        significance=significance,
        title=title,
        reference=reference,
        reference_point=reference_point or (),
        bounds=bounds or (),
        unscaled=unscaled,
        control=control,
        instance_folders=instance_folders,
        runs=runs,
        sheet=sheet,
        encoding=encoding,
        indicator=indicator,
        margin=margin,
    )
    show_report(report)
