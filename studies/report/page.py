"""Write the page, and each of its tables and figures as files of their own."""

import base64
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from studies.analysis.verdicts import Analysis
from studies.model.configs import FORMAT
from studies.model.grouping import group_by
from studies.report.latex import to_latex
from studies.report.outline import Picture, Section, Summary
from studies.report.output import ReportFolder
from studies.report.plots.canvas import render
from studies.report.table import Table, cell_text
from studies.report.wording import counted, goals

PAGE = "report.html"
_MOST_ROWS = 400
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def write_page(
    analysis: Analysis, summary: Summary, sections: Iterable[Section], folder: ReportFolder
) -> None:
    """Write report.html last, so that the files it names are there. It links to none, and so works alone."""
    records = [run.record for run in analysis.runs if run.record.host or run.record.processor]
    machines = group_by(records, lambda record: (record.host, record.processor))
    page = _template(PAGE).render(
        data=analysis.data,
        extent=_extent(analysis),
        summary=summary,
        opening=_publish(summary.tables, folder),
        sections=[(section, _publish(section.items, folder)) for section in sections],
        machines={machine: counted(len(own), "run") for machine, own in machines.items()},
        configs=json.dumps(
            {"format": FORMAT, "configs": [config.to_json() for config in analysis.data.configs]},
            ensure_ascii=False,
        ),
        most_rows=_MOST_ROWS,
    )
    folder.write(PAGE, page)


def summary_html(analysis: Analysis, summary: Summary, sections: Sequence[Section], path: Path) -> str:
    """The top of the page, for a notebook."""
    items = sections[0].items if sections else ()
    tables = [item for item in items if isinstance(item, Table) and item.rows and not item.folded]
    return _template("summary.html").render(
        title=analysis.data.title,
        summary=summary,
        tables=tables,
        path=path,
        most_rows=_MOST_ROWS,
    )


def _template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("studies.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = cell_text
    return environment.get_template(name)


def _extent(analysis: Analysis) -> list[str]:
    data = analysis.data
    facts = [counted(len(data.solvers), "solver")]
    if analysis.runs:
        maximise = data.maximise or [False] * len(data.objectives)
        instances = sum(len(results.instances) for results in analysis.sizes)
        kind = "paired run" if data.paired else "unpaired run"
        facts += [
            counted(instances, "instance"),
            counted(len(analysis.runs), kind),
            goals(data.objectives, maximise),
        ]
    return facts


def _publish(items: Iterable[Table | Picture], folder: ReportFolder) -> list[dict[str, Any]]:
    """Write tables and figures, and return what the page needs to show them."""
    return [
        _publish_picture(item, folder) if isinstance(item, Picture) else _publish_table(item, folder)
        for item in items
        if isinstance(item, Picture) or item.rows
    ]


def _publish_table(table: Table, folder: ReportFolder) -> dict[str, Any]:
    files = {"csv": table.to_csv(), "tex": to_latex(table)}
    return {"item": table, "files": _write_files(folder, "tables", table.name, files), "source": None}


def _publish_picture(picture: Picture, folder: ReportFolder) -> dict[str, Any]:
    figure = picture.draw()
    files = render(figure)
    suffix = min(_MEDIA_TYPES, key=lambda suffix: len(files[suffix]))
    source = f"data:{_MEDIA_TYPES[suffix]};base64,{base64.b64encode(files[suffix]).decode()}"
    written = _write_files(folder, "figures", picture.name, files)
    return {"item": picture, "files": written, "source": source, "width": figure.get_figwidth()}


def _write_files(folder: ReportFolder, parent: str, name: str, files: Mapping[str, str | bytes]) -> str:
    """Returns their names in short."""
    stem = folder.claim(parent, name)
    for suffix, content in files.items():
        folder.write(f"{stem}.{suffix}", content)
    return stem + ", ".join(f".{suffix}" for suffix in files)
