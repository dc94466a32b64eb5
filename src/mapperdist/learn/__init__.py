"""Classify collections, use the distance in scikit-learn, and choose mapper parameters."""

from mapperdist.learn.alphabet import letters
from mapperdist.learn.evaluation import Evaluation, evaluate

__all__ = ["Evaluation", "evaluate", "letters"]
