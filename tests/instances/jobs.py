from fractions import Fraction

from instances.instance import COLUMNS


def jobs_of(instance):
    """A row (p, r, d, alpha, beta) for each job, in the user's units."""
    scales = [instance.time_scale] * 3 + [instance.weight_scale] * 2
    columns = [getattr(instance, column).tolist() for column in COLUMNS]
    return [tuple(map(Fraction, row, scales)) for row in zip(*columns, strict=True)]
