"""`compare`, which plays a reader's own methods and scenarios against the paper's.

Whatever loads, plays or checks a reader's code belongs here.
"""

from corectron.experiments.contest.comparison import compare
from corectron.experiments.scenarios import Scenario

__all__ = ["Scenario", "compare"]
