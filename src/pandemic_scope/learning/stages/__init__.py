"""The stages that every task shares."""

# After ``configure``, in order: each stage, and the module that has a function of its name.
STAGES = {
    "world": "data",
    "simulate": "data",
    "features": "data",
    "refine": "data",
    "train": "train",
    "compare": "results",
    "evaluate": "results",
    "report": "results",
    "register": "register",
}
