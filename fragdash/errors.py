"""The one error that bad input raises."""

from collections.abc import Sequence


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause and the remedy.

    Args:
        args: The message. It names no flag, as a page or a notebook may show it.
        settings: The keys of the settings that mend it, as for a note. The command line adds
            their flags.

    >>> import fragdash
    >>> try:
    ...     fragdash.KernelDensity(factor=-1)
    ... except fragdash.InputError as error:
    ...     print(error, error.settings)
    Kernel smoothing is -1. Give a number from 0.01 to 100. ('bandwidth-factor',)
    """

    def __init__(self, *args: object, settings: Sequence[str] = ()) -> None:
        super().__init__(*args)
        self.settings = tuple(settings)
