"""Revision 1 of the memetic solver. Stored runs replay through it, so its search must never change."""
