"""Which configurations to try: `RaceSampler`, its kinds of proposal, and the other samplers."""
