"""The toll's targets, and the thesis's model of its mean."""

from pandemic_scope.learning.model import MeanModel

TARGET = "total_deceased"
ESCAPED = "escaped"


class TollModel(MeanModel):
    outputs = (TARGET,)
