"""The two ways a command ends without a traceback, and the way a run fails."""

from studies.model.runs import CRASH


class InputError(ValueError):
    """Bad input (exit status 2). The message names the file, the place and the cause."""


class StudyError(RuntimeError):
    """Sound input, but the work could not be done (exit status 1)."""


class RunFailed(RuntimeError):
    """A run that crashed, hung or gave no usable result. `failure` says which, and the message how.

    `died` marks a process that ended abruptly, as when killed for lack of memory. That is worth a retry.
    """

    def __init__(self, message: str, failure: str = CRASH, *, died: bool = False) -> None:
        super().__init__(message)
        self.failure, self.died = failure, died


LOADING = "PARETUNE_LOADING_SOLVER"
"""This environment variable is set while a user's file is run only to find a function in it."""


class StudyWhileLoading(BaseException):
    """That file starts a study, which would load it again. No `except Exception` in it must stop this."""
