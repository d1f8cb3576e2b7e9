"""Jobs: the type, readers, generator and schedule check."""

from instances.generator import generate_bky
from instances.instance import Instance, InstanceError
from instances.options import ReadOptions
from instances.reading import from_dataframe, read_instance, read_instances
from instances.schedule import check_schedule

__all__ = [
    "Instance",
    "InstanceError",
    "ReadOptions",
    "check_schedule",
    "from_dataframe",
    "generate_bky",
    "read_instance",
    "read_instances",
]
