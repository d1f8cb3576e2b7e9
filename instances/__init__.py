"""Jobs: the type, readers, generator and schedule check."""

from instances.instance import Instance, InstanceError

__all__ = ["Instance", "InstanceError"]
