"""The files that fitting adds to a track set's folder. Every workflow start loads this."""

OUTPUTS = (
    "answer.csv",
    "answer_curve.csv",
    "methods.txt",
    "models.csv",
    "predictions.csv",
    "checks.csv",
    "states.csv",
    "models.yaml",
    "state_paths.csv",
    "state_laws.csv",
)
