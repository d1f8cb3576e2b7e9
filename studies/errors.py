"""The two ways a command ends without a traceback."""


class InputError(ValueError):
    """Bad input (exit status 2). The message names the file, the place and the cause."""


class StudyError(RuntimeError):
    """Sound input, but the work could not be done (exit status 1)."""
