"""Errors that are the user's to fix."""


class InputError(Exception):
    """A file, setting or argument is wrong. The message is one line: what, where and why.

    The command line prints it and exits with status 2.
    """
