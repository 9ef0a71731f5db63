"""The methods and wrappers that are not the paper's.

fourier.py, light_ons.py, metagrad.py and variable_metric.py hold a method each. averaged.py and
rehearsed.py wrap any learner, through wrapper.py. The other files keep the rounds that `Rehearsed`
remembers: past.py holds them, copies.py copies their action sets, footprint.py counts their bytes,
and past_file.py saves them.
"""
