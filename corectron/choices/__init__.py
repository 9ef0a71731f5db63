"""Replaying a log of real choices: predict each one, then learn from it. Needs the extra `book`."""

from corectron.choices.model import ChoiceModel
from corectron.choices.replaying import replay
from corectron.choices.report import Report

__all__ = ["ChoiceModel", "Report", "replay"]
