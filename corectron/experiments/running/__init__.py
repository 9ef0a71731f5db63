"""Making many runs: the sweep, its cache and its workers, and fair tuning and timing.

What decides where or whether a run is made belongs here. What a run does is in `runs`.
"""
