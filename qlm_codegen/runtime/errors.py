"""The errors that users catch."""


class ModelError(ValueError):
    """The model cannot be understood, or is past a limit."""


class DataError(ValueError):
    """The data, start or options cannot be used."""


class BuildError(RuntimeError):
    """The model could not be compiled, or its sources could not be written."""
