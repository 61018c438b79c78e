"""The exceptions that Colonnade raises."""


class Error(Exception):
    """The base of every error below."""


class InputError(Error, ValueError):
    """A job, file, option or objective breaks a rule."""


class RunError(Error, RuntimeError):
    """A valid job could not be finished: no convergence, memory or disk."""
