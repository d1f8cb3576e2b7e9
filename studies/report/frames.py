"""A report's tables as DataFrames and LaTeX, and its figures, each made when it is asked for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from studies.analysis.verdicts import Analysis
from studies.model.notices import suggest
from studies.report.exports import Rows, data_tables
from studies.report.latex import to_latex
from studies.report.outline import Picture, Section
from studies.report.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

T = TypeVar("T")


class OnDemand(Mapping[str, T], Generic[T]):
    """A mapping whose values are made anew each time that they are asked for."""

    def __init__(self, makers: Mapping[str, Callable[[], T]]) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> T:
        if name not in self._makers:
            raise KeyError(f"This report has no {name!r}.{suggest(str(name), self._makers)}")
        return self._makers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"<by name: {', '.join(self)}>"


def table_frames(analysis: Analysis, sections: Sequence[Section]) -> "OnDemand[DataFrame]":
    """The tables of data, and then those of the page."""
    makers: dict[str, Callable[[], Rows]] = dict(data_tables(analysis))
    makers |= {table.name: table.plain for table in _tables(sections)}
    return OnDemand({name: partial(_frame, make) for name, make in makers.items()})


def latex_tables(sections: Sequence[Section]) -> OnDemand[str]:
    """The tables of the page."""
    return OnDemand({table.name: partial(to_latex, table) for table in _tables(sections)})


def figures_of(sections: Sequence[Section]) -> OnDemand[Any]:
    """The figures of the page."""
    items = (item for section in sections for item in section.items)
    return OnDemand({item.name: item.draw for item in items if isinstance(item, Picture)})


def front_frame(analysis: Analysis) -> "DataFrame":
    """A row for each point of each completed run. An objective that its instance lacks is NaN."""
    import pandas

    records, names = [run.record for run in analysis.runs if not run.failed], analysis.data.objectives
    fronts = [np.asarray(record.points, dtype=float) for record in records]
    padded = [np.pad(f, ((0, 0), (0, len(names) - f.shape[1])), constant_values=np.nan) for f in fronts]
    keys = pandas.DataFrame(
        [(record.size, record.instance, record.solver, record.run) for record in records],
        columns=["size", "instance", "solver", "run"],
    )
    values = pandas.DataFrame(np.vstack([np.empty((0, len(names))), *padded]), columns=list(names))
    keys = keys.loc[keys.index.repeat([len(front) for front in fronts])].reset_index(drop=True)
    return pandas.concat(
        [keys, values.rename(columns=lambda n: f"{n} (objective)" if n in keys else n)], axis=1
    )


def _tables(sections: Sequence[Section]) -> Iterator[Table]:
    return (item for section in sections for item in section.items if isinstance(item, Table) and item.rows)


def _frame(make: Callable[[], Rows]) -> "DataFrame":
    import pandas

    header, rows = make()
    return pandas.DataFrame([list(row) for row in rows], columns=list(header))
