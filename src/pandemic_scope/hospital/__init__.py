"""Hospital load and measures, after Hubar, Dumoulin, Duquenne and Lievens (Liège, 2021)."""

from pandemic_scope.core.subjects import Subject

SUBJECT = Subject(study="hospital", order=50)
