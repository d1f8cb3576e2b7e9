"""The memetic solver: iterated local search along weights, feeding an exactly decoded archive."""
