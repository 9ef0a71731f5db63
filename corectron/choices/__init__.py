"""Replaying a log of real choices: predict each one, then learn from it. Needs the extra `book`.

`replaying` leads a table through these steps:

    layout              what the user says that the columns mean
    long, wide          one row for each item on offer (`stems` and `answers` serve `wide`)
    features            each column as numbers or labels (`doubts` questions the reading)
    sets                the rows grouped into choice sets (`advice` finds a flag for bad ones)
    terms, offers       each set as the learner's actions
    model               the learner, which plays the sets and can be saved
    diagnostics, report the baselines, and the outcome (`commands` prints it)
"""

from corectron.choices.model import ChoiceModel
from corectron.choices.replaying import replay
from corectron.choices.report import Report

__all__ = ["ChoiceModel", "Report", "replay"]
