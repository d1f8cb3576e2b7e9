"""The comparison runs: every solver on every test instance, with paired seeds."""

import itertools
from collections.abc import Iterator, Sequence

from studies.pipeline.lineup import Choice
from studies.pipeline.session import Session
from studies.running.progress import Progress, notify
from studies.running.requests import RunRequest
from studies.storage.records import COMPARE, RunKey


def compare_all(session: Session, choices: Sequence[Choice]) -> None:
    """Make the runs that the store lacks."""
    stored = {key: result.processor for _, key, result in session.store.index() if key.phase == COMPARE}
    _mention_other_variants(stored, choices)
    planned = list(planned_runs(session, choices))
    missing = [request for request in planned if request.key not in stored]
    if not missing:
        return
    for request in planned:
        session.dispatcher.backlog.tie(request.block, stored.get(request.key))
    session.dispatcher.backlog.add(missing)
    work = sum(session.cost(request.key.size) for request in missing)
    with Progress("Comparing", done=len(planned) - len(missing), total=len(planned), work=work) as progress:
        while session.dispatcher.busy:
            finished = session.collect()
            progress.advance(len(finished), sum(session.cost(request.key.size) for request, _ in finished))


def planned_runs(session: Session, choices: Sequence[Choice]) -> Iterator[RunRequest]:
    """Round by round, so that a study cut short is balanced, and with paired runs next to each other.

    The solver that opens a block rotates, so that none is always given the same worker or neighbour.
    """
    by_size = {
        size: [(choice, choice.variant) for choice in choices if choice.config.size == size]
        for size in session.splits
    }
    for number, size in itertools.product(range(1, session.study.settings.compare.runs + 1), session.splits):
        turn = number % len(by_size[size])
        for member in session.splits[size].test:
            seed = session.study.seed(COMPARE, member.instance.digest, number)
            for choice, variant in by_size[size][turn:] + by_size[size][:turn]:
                key = RunKey(COMPARE, choice.entrant.label, size, variant, member.name, number)
                yield session.request(key, choice.entrant, member, choice.config.parameters, seed)


def _mention_other_variants(stored: dict[RunKey, str | None], choices: Sequence[Choice]) -> None:
    variants = {(choice.entrant.label, choice.config.size): choice.variant for choice in choices}
    if count := sum(variants.get((key.label, key.size), key.variant) != key.variant for key in stored):
        notify(f"{count:,} stored runs were made with other parameters. They are kept, but not reported.")
