"""The one error that bad input raises."""


class InputError(Exception):
    """Input that cannot be used. Each problem is one line that names the place and the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
