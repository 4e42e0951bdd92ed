"""What zxmgt raises and warns of."""


class ZxmgtError(ValueError):
    """Input that zxmgt refuses. The message names the cause and, where there is one, the place."""


class RuleError(ZxmgtError):
    """A rule was applied where its precondition fails, or a proof does not check."""


class ZxmgtWarning(UserWarning):
    """Input that zxmgt accepts, but that may not say what its author meant."""
