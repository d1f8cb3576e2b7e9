"""Work on one file of jobs: solve it, decode one order of it, or generate such files."""

from studies.solving.commands import CapError, decode_file, solve_file
from studies.solving.generating import generate_files
from studies.solving.picking import Pick
from studies.solving.plan import Plan
from studies.solving.solution import Solution

__all__ = ["CapError", "Pick", "Plan", "Solution", "decode_file", "generate_files", "solve_file"]
