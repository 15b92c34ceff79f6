"""The one kind of error that is shown to a user as a message, without a traceback."""


class BadInput(Exception):
    """What the user gave cannot be used. The text names the cause."""


class BadFile(BadInput):
    """A file cannot be used, and trying again will not help."""

    def __init__(self, name: str, cause: str) -> None:
        super().__init__(name, cause)
        self.name = name
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.name}: {self.cause}"
