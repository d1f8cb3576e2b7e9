"""The runs that wait for a worker."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable

from studies.model.runs import RunRequest


class Backlog:
    """First in, first out, except that all runs of a block go to the processor model that took its first.

    A run also waits while another with the same claim is out.
    """

    def __init__(self) -> None:
        self._open: deque[RunRequest] = deque()
        self._reserved: defaultdict[str, deque[RunRequest]] = defaultdict(deque)
        self._processors: dict[Hashable, str] = {}
        self._claims: dict[Hashable, deque[RunRequest]] = {}

    def __len__(self) -> int:
        return len(self._open) + sum(map(len, self._reserved.values()))

    def add(self, requests: Iterable[RunRequest]) -> None:
        """Queue new runs."""
        self._open.extend(requests)

    def put_back(self, request: RunRequest) -> None:
        """Queue a run ahead of the others."""
        self.release(request)
        self._open.appendleft(request)

    def release(self, request: RunRequest) -> None:
        """Note that a run which was taken is no longer out."""
        self._open.extendleft(reversed(self._claims.pop(request.claim, deque())))

    def tie(self, block: Hashable, processor: str | None) -> None:
        """Note that a run of `block` was made on `processor`."""
        if block is not None and processor is not None:
            self._processors.setdefault(block, processor)

    def take(self, processor: str, is_gone: Callable[[str], bool]) -> RunRequest | None:
        """The next run for this model of processor, or as a last resort one for a model that `is_gone`."""
        while (request := self._next(processor, is_gone)) and request.claim in self._claims:
            self._claims[request.claim].append(request)
        if request and request.claim:
            self._claims[request.claim] = deque()
        return request

    def _next(self, processor: str, is_gone: Callable[[str], bool]) -> RunRequest | None:
        if self._reserved[processor]:
            return self._reserved[processor].popleft()
        while self._open:
            request = self._open.popleft()
            self.tie(request.block, processor)
            model = self._processors.get(request.block, processor)
            if model == processor:
                return request
            self._reserved[model].append(request)
        for model, requests in self._reserved.items():
            if requests and is_gone(model):
                return requests.popleft()
        return None
