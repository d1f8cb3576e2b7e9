"""How large a space may be. Imports nothing heavy."""

from solvers.space import ParameterError, Space

MOST_PARAMETERS = 1000
MOST_CHOICES = 5000


def check_size(space: Space) -> None:
    """Raise ParameterError if tuning `space` would take more memory than a usual machine has."""
    tuned = [parameter for parameter in space.parameters if not parameter.is_fixed]
    if len(tuned) > MOST_PARAMETERS:
        raise ParameterError(
            f"the space has {len(tuned):,} parameters to tune, and the limit is {MOST_PARAMETERS:,}. Fix some"
        )
    if (choices := sum(len(parameter.values) for parameter in tuned)) > MOST_CHOICES:
        longest = max(tuned, key=lambda parameter: len(parameter.values))
        raise ParameterError(
            f"the space has {choices:,} choices in all, and the limit is {MOST_CHOICES:,}. The parameter "
            f"{longest.name!r} has {len(longest.values):,}. If they are numbers, give a range instead"
        )
