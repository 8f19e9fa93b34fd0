"""The toll's fitted model."""

from pandemic_scope.learning.model import MeanModel

TARGET = "total_deceased"


class TollModel(MeanModel):
    outputs = (TARGET,)
